/* What a search is asked: its bounds, its properties and its budgets. */
#ifndef EXPLORE_SCENARIO_OPTIONS_H
#define EXPLORE_SCENARIO_OPTIONS_H

#include "base/parallel.h"
#include "explore/scenario/scenario.h"
#include "report/property_table.h"

enum { MAX_BUFFERED_STORES = 8, MAX_OLDER_VALUES = 8 }; /* of a thread; of a field */
enum { MAX_SEARCH_THREADS = 8, MAX_SEARCH_OPERATIONS = 64, MAX_SEARCH_KEYS = 16 };

typedef enum {
    REDUCE_SYMMETRY = 1,  /* threads with the same work left are interchangeable */
    REDUCE_READS = 2,     /* a read that no other thread can affect needs no step of its own */
    REDUCE_LOCKS = 4,     /* nor does taking or releasing a lock that nobody tries or looks at */
    REDUCE_ORDER = 8,     /* moves that do not conflict are made in one order only */
    REDUCE_WEAK = 16,     /* weak loads come late and weak stores early; unused views are dropped */
    REDUCE_WORK = 32,     /* a state is left out if the same one was searched with more work left */
    REDUCE_NOTES = 64,    /* a monitor first notes less than it needs to be exact */
    REDUCE_SCHEME = 128,  /* a scheme's contract stands in for its code */
    REDUCE_REPEATS = 256, /* a thread's moves on a heap are made once, and then looked up */
    ALL_REDUCTIONS = 511,
} reduction;

typedef struct {
    uint64_t states;
    double done; /* from 0 to 1, roughly */
} search_progress;

/* Zero is the default of each member from `checks` on. */
typedef struct {
    /* The algorithm and its reclamation scheme. If there are programs, this is the one scenario to
     * search and the bounds are ignored. Borrowed. */
    scenario scene;
    /* Each thread runs `operations` operations, any that the algorithm has, on the keys from 1. */
    unsigned threads, operations, keys;

    property_set checks;    /* ALWAYS_CHECKED is added */
    bool given_initial;     /* within bounds, start only from the scene's keys and heights */
    unsigned tallest;       /* a skip list's keys get every height up to this; by default 2 */
    unsigned jobs;          /* by default, every core */
    unsigned shard, shards; /* from 1 to `shards` */
    bool first_failure;     /* end as soon as anything in `checks` is violated, */
    property_set tolerated; /* apart from these */
    /* The caller wants violations within the bounds and believes no other verdict, which saves
     * testing the automaton and the starvation search. */
    bool violations_only;
    /* It may have room for only so many inserts, so a fault is none if it takes an endless rival.
     */
    bool may_fill_up;
    unsigned weak_budget; /* if not 0, only runs with fewer weak steps than this are searched */

    /* Budgets. With one job, only `seconds` makes a result depend on the machine. The search also
     * polls stop_requested. */
    double seconds;
    uint64_t bytes; /* by default, as much as is still free */
    uint64_t steps;

    struct outcome_list *outcomes; /* NULL, or gets the results of each run of one scenario */

    /* Called a few times a second, on any one of the search's threads at a time. */
    void (*progress)(void *context, search_progress now);
    unsigned without; /* reductions */
    /* For tests. `outcome` gets a hash of each way to end: see outcome_hash. It needs one job. */
    void (*outcome)(void *context, uint64_t hash);
    void *context;
} search_options;

/* By clock_seconds, for a search that begins now; 0 if there is none. */
static inline double deadline_of(const search_options *options) {
    return options->seconds > 0 ? clock_seconds() + options->seconds : 0;
}

/* The `seconds` of a search that must end by then. */
static inline double seconds_until(double deadline) {
    double left = deadline - clock_seconds(), instant = 1e-9;
    return deadline <= 0 ? 0 : left > instant ? left : instant;
}

static inline bool has_first_failure(const search_options *options, property_set violated) {
    return options->first_failure && violated & ~options->tolerated;
}

#endif
