/* A census's insides, for the files that implement census.h. */
#ifndef EXPLORE_SCHEDULES_COUNT_PARTS_H
#define EXPLORE_SCHEDULES_COUNT_PARTS_H

#include "base/map.h"
#include "explore/executions/judge.h"
#include "explore/schedules/acceptor.h"
#include "explore/schedules/count.h"

struct schedule_count {
    schedule_count_request request;
    program lanes;
    uint32_t threads[MAX_LANES];
    lane_graph *baseline;
    ARRAY(acceptor *) acceptors;
    judge *judging;
    lane_order only;
    group_list groups;
    const char *cut_short;
};

/* How far a schedule has come. */
typedef struct {
    graph_position at;
    unsigned begun, ended, lingering; /* a bit a lane */
    uint16_t before[MAX_LANES];       /* the lanes that had ended when each began */
    bool broken;                      /* the sequential code has faulted, which ends the schedule */
} schedule_prefix;

/* prefix.c */
schedule_prefix empty_prefix(const schedule_count *self);
bool prefix_is_whole(const schedule_count *self, const schedule_prefix *of);
bool lane_may_step(const schedule_count *self, const schedule_prefix *of, unsigned lane);
uint64_t hash_prefix(const schedule_prefix *of);
/* Adds the lane's next step, and gives what the algorithms are to do. */
agenda extend_prefix(schedule_count *self, schedule_prefix *of, unsigned lane);
schedule_prefix prefix_after(schedule_count *self, const lane_order *order, step_list *steps);
/* Turns the request's schedule into the census's `only`. */
bool read_only_schedule(schedule_count *self, problem *why);

/* classify.c */
schedule_class classify_schedule(schedule_count *self, const lane_order *order);

/* tally.c */
void find_groups(schedule_count *self);

#endif
