/* The general checker: whether some order of a history's calls is legal for a specification.
 * With real time kept that is linearizability, with each thread's order sequential consistency, and
 * with transactions for calls serializability. */
#ifndef SPEC_ORDER_H
#define SPEC_ORDER_H

#include "report/report.h"
#include "spec/spec.h"

#define NEVER_RETURNED UINT64_MAX

/* An operation of a history, or a `contents` event, which has no operation and reads the state. */
typedef struct {
    spec_call made;
    uint32_t thread;
    uint64_t invoked, returned;
    trace_value result; /* VALUE_UNKNOWN fits any */
    bool optional;      /* it may be left out; under real time, it returns after all that may not */
    spec_state contents;
    symbol at;
} recorded_call;
typedef ARRAY(recorded_call) recorded_call_list;

static inline bool is_contents_call(const recorded_call *made) {
    return !made->made.operation;
}

typedef enum { ANY_ORDER, THREAD_ORDER, REAL_TIME_ORDER } order_rule;

/* A legal order of some of the calls, which are named by their indexes. */
typedef struct {
    ARRAY(size_t) calls;
    bool *placed;   /* for each call, whether it is among them */
    size_t missing; /* how many more must be */
    size_t due;     /* of those, the one that returns first */
    spec_state state;
} order_prefix;

typedef struct {
    spec_state state; /* the caller frees it */
    uint64_t words;   /* of the budget, that the search has used */
} order_end;

typedef struct {
    const spec *spec;
    spec_state initial;
    recorded_call_list calls;
    order_rule rule;
    bool vague_results; /* as a trace's may be: null fits any result; true, an integer or none */
    /* The budget: calls tried, and words handled for the prefixes. 0 sets no limit. */
    uint64_t max_tries, max_words;
    /* Optional: sees each prefix that is not complete, perhaps twice, to gather a witness. */
    void (*visit)(void *context, const order_prefix *reached);
    void *context;
    order_end *end; /* optional: filled in if there is a legal order */
} order_problem;

/* HELD if there is a legal order, UNKNOWN past the budget. If VIOLATED, `stuck` (which may be NULL)
 * gets the first call to return that no prefix gets past. */
verdict find_order(const order_problem *asked, size_t *stuck);

#endif
