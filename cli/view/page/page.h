/* A report as one HTML file that works offline, with a player for each witness. */
#ifndef CLI_VIEW_PAGE_PAGE_H
#define CLI_VIEW_PAGE_PAGE_H

#include "report/report.h"
#include "traces/reader.h"

/* What a running thread would do next. No event shows that. */
typedef struct {
    event next;
    bool blocked;
    uint32_t holder; /* of the lock, if blocked */
} coming_step;
typedef ARRAY(coming_step) coming_steps;

typedef struct {
    size_t row; /* of the report */
    const algorithm_report *of;
    const witness *shown; /* if NULL, any run of the algorithm will do */
    coming_steps *coming; /* after the last event; a source that knows them adds them */
    /* Under c11, such a source also tells which older values the threads may read from the next
     * event on (unseen.h). It passes the consumer's context. */
    void (*note_older)(void *context, const event_list *values);
} run_request;

/* Where the events come from, since a report does not keep them. */
typedef struct {
    /* Sends the whole run. False if there is none. */
    bool (*read)(void *context, run_request wanted, const trace_consumer *to, problem *why);
    void *context;
} run_source;

/* `judged` is the JSON report of `shown`, which it takes. A witness whose run cannot be read gets
 * a warning, and the page shows the events that the witness kept. */
bool write_page(const char *path, const report *shown, struct cJSON *judged, run_source runs,
                problem *why);

#endif
