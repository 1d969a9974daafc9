/* The exhaustive search: every initial set, program and schedule within bounds, or every schedule
 * of one scenario. docs/search.md says how it works. */
#ifndef EXPLORE_SEARCH_SEARCH_H
#define EXPLORE_SEARCH_SEARCH_H

#include "explore/scenario/scenario.h"

enum { MAX_SEARCH_THREADS = 8, MAX_SEARCH_OPERATIONS = 64, MAX_SEARCH_KEYS = 16 };

#define ALWAYS_CHECKED (PROPERTY_BIT(DEADLOCK_FREEDOM) | PROPERTY_BIT(MEMORY_SAFETY))
#define PROGRESS_PROPERTIES (PROPERTY_BIT(WAIT_FREE_SEARCH + 1) - PROPERTY_BIT(LIVELOCK_FREEDOM))
#define SEARCH_PROPERTIES (TRACE_PROPERTIES | ALWAYS_CHECKED | PROGRESS_PROPERTIES)

typedef enum {
    REDUCE_SYMMETRY = 1, /* threads with the same work left are interchangeable */
    REDUCE_READS = 2,    /* a read that no other thread can affect needs no step of its own */
    REDUCE_LOCKS = 4,    /* nor does taking or releasing a lock that nobody tries or looks at */
    ALL_REDUCTIONS = 7,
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
    bool first_failure;     /* end as soon as anything in `checks` is violated */
    /* The caller wants violations within the bounds and believes no other verdict, which saves
     * testing the automaton and hunting for starvation. */
    bool violations_only;

    /* Budgets. With one job, only `seconds` makes a result depend on the machine. The search also
     * polls stop_requested. */
    double seconds;
    uint64_t bytes; /* by default, as much as is still free */
    uint64_t steps;

    /* Called a few times a second, on any one of the search's threads at a time. */
    void (*progress)(void *context, search_progress now);
    /* For tests. `outcome` gets a hash of each way to end: see outcome_hash. It needs one job. */
    unsigned without; /* reductions */
    void (*outcome)(void *context, uint64_t hash);
    void *context;
} search_options;

typedef enum {
    SEARCH_FINISHED, /* all that was asked, which for a shard is not all there is */
    SEARCH_FAILURE_FOUND,
    SEARCH_OUT_OF_TIME,
    SEARCH_OUT_OF_MEMORY,
    SEARCH_OUT_OF_STEPS,
    SEARCH_INTERRUPTED,
    SEARCH_UNBOUNDED,  /* the states never end, as when a counter grows in a retry loop */
    SEARCH_UNRELIABLE, /* the algorithm has hidden state, or a LOOP omits a variable */
} search_ending;

typedef struct {
    /* With `coverage`, `exploration`, and a witness for each violation (all but its `replay`). A
     * search that did not finish leaves UNKNOWN, with a note, whatever it did not find violated. */
    algorithm_report report;
    counterexample examples[PROPERTY_COUNT]; /* of each violation; confirmed, but not shrunk */
    search_ending ending;
    problem cause; /* unless it finished: "it ran out of time", or a diagnosis with its line */
    uint64_t steps;
} search_result;

/* False, with nothing to free, if the bounds are out of range or the structure cannot be built. */
bool search(const search_options *options, search_result *result, problem *why);
void search_result_free(search_result *self);

#endif
