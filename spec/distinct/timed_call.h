/* What the monitors share: a call as an interval of time, and how a witness shows one. */
#ifndef SPEC_DISTINCT_TIMED_CALL_H
#define SPEC_DISTINCT_TIMED_CALL_H

#include "report/report.h"
#include "traces/legend.h"

/* An event's index plus an offset, which leaves room for the initial values to be added. */
typedef uint32_t instant;
#define NEVER UINT32_MAX

typedef enum {
    NO_CALL,
    ANSWERED_CALL,
    FAILED_CALL,
    PENDING_CALL, /* it may have taken effect, and has no result to go by */
    DRAIN_CALL,
    /* These stand for no operation of the trace: */
    INITIAL_CALL,
    CONTENTS_CALL,
} call_role;

typedef struct {
    instant invoked, returned;
    uint32_t thread : 24;
    uint32_t role : 8; /* a call_role */
} timed_call;
typedef ARRAY(timed_call) timed_call_list;

/* The first operation is enqueue, push, increment or acquire. */
enum { FIRST_ROW, SECOND_ROW };

typedef struct {
    enum { NO_MONITOR, QUEUE_HISTORY, STACK_HISTORY, COUNTER_HISTORY, LOCK_HISTORY } kind;
    const char *name, *operations[2];
    const char *added, *removed; /* the past tenses of a queue's or a stack's */
} monitored_object;

/* The words and the clock of one history. */
typedef struct {
    monitored_object object;
    const history_legend *legend;
    uint64_t offset;
} history_terms;

/* For qsort. */
int by_invoke(const void *one, const void *other);

/* "A", or "process 0" in a Jepsen history. */
void tell_thread(text *to, const history_terms *terms, timed_call of);
/* Adds the call's events to the witness, if it has any. `result` is null for one that has none. */
void show_timed_call(witness *told, const history_terms *terms, timed_call shown,
                     const char *operation, const char *result);

#endif
