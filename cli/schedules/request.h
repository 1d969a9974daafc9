/* What `schedules` is asked. */
#ifndef CLI_SCHEDULES_REQUEST_H
#define CLI_SCHEDULES_REQUEST_H

#include "cli/command.h"
#include "explore/schedules/count.h"
#include "explore/search/search.h"

/* The algorithms that are judged against one baseline. */
typedef struct {
    const cset_algorithm *baseline;
    algorithm_list algorithms;
} baseline_group;

typedef struct {
    ARRAY(baseline_group) groups; /* at least one; the usual baseline comes first */
    /* Its scene is the scenario, or has no programs if the bounds are to be swept. The scene's
     * algorithm is the first baseline. */
    search_options bounds;
    bool typed; /* one schedule is given, in `turns` */
    schedule turns;
    bool listing;
    bool named; /* the user chose the algorithms */
} schedules_request;

/* Free it even on failure. */
bool read_schedules_request(const session *current, const arguments *given,
                            schedules_request *request, problem *why);
void schedules_request_free(schedules_request *request);

#endif
