/* Checks the properties of one whole execution. cset-properties(7) defines them.
 *
 * Each of them asks whether an operation did something that it could also do alone. "Is there a
 * state from which this reader, run alone, reads 1.next → 3?" is answered by running the reader
 * from each candidate state. So these checks need the code as well as a trace, and most of their
 * time goes into sequential runs. A checker belongs to one setup, and keeps those runs, and the
 * answers drawn from them, for all the executions that start from it.
 *
 * A property is a row of report/property_table.h and the function that the row names, which
 * takes the checker and the execution, and returns a finding. Sequential runs have a budget: a
 * function that has not found what it looks for says UNKNOWN if the budget ran out, and VIOLATED
 * only if it did not. */
#ifndef EXPLORE_EXECUTIONS_CHECKER_H
#define EXPLORE_EXECUTIONS_CHECKER_H

#include "base/arena.h"
#include "base/map.h"
#include "engine/replay/recording.h"
#include "explore/executions/sequential.h"
#include "report/properties.h"

typedef ARRAY(symbol) symbol_list;

typedef struct {
    setup start;
    key_list keys;                  /* that sequential runs take */
    const cset_algorithm *baseline; /* the algorithm itself, unless it `follows` one */
    bool follows;
    map data_fields;            /* the names of the baseline's fields, as keys */
    map initial_values;         /* the hash_value at each hash_location */
    sequential *reachable;      /* the algorithm's own runs */
    sequential *with_more_keys; /* the same with `more_keys`, made when validity needs them */
    key_list more_keys;
    bool validity_without_base_points; /* to test the theorem that they imply it */
    sequential *specification;         /* of a set, the sequential list's; otherwise `reachable` */
    sequential *post_states;           /* exact: the states after an execution's updates */
    map memo;           /* by a hash of the question, which starts from the property's id */
    arena pool;         /* for the answers in `memo` that are more than a verdict */
    map conditions;     /* a memo for base conditions, valid as long as `post_states` */
    traced_pool spares; /* for the searches of interleavings */
    symbol_list *mutation_points; /* unless NULL, gets each one met: "remove at gc-list.c:66" */
} execution_checker;

typedef struct {
    const call_list *calls;
    const finding *findings; /* by property; UNTESTED where it has not been checked yet */

    /* The rest is only for the base-point group, whose model has one update at a time. */
    ARRAY(const call *) updates, readers;
    ARRAY(uint32_t) states; /* in `post_states`; state i is the one after the first i updates */
    /* Operations to try beside it. They depend on the execution alone, so that a search and the
     * audit of its counterexample agree. */
    program other_updates, other_readers;
} execution;

typedef finding execution_check(execution_checker *self, const execution *run);
#define DECLARE_CHECK(id, function, ...) execution_check function;
SERIAL_ROWS(DECLARE_CHECK)
BASE_POINT_ROWS(DECLARE_CHECK)
/* Its row names no function, since a set's is checked on the trace. This one serves any object. */
execution_check check_linearizability;

/* Sequential runs take the initial keys and `keys`. */
execution_checker *execution_checker_new(const setup *start, const key_list *keys);
/* Drops the runs that are of use only for executions with the same updates. */
void execution_checker_forget_post_states(execution_checker *self);
void execution_checker_free(execution_checker *self);

/* Sets the `wanted` ones of `findings`, which are PROPERTY_COUNT and zeroed. The lines of a
 * witness's `nearby` have only their index. */
void check_execution(execution_checker *self, const call_list *calls, property_set wanted,
                     finding *findings);
/* The same for a recorded run, with whole witnesses. The findings replace those in `result`. */
void check_recording(const recording *run, const char *trace, property_set wanted,
                     algorithm_report *result);

/* Two verdicts without a witness. */
verdict local_serializability_of(execution_checker *self, const call *one);
verdict strict_serializability_of(execution_checker *self, const call_list *calls);

/* Lists the points in the note of an SVMP finding that holds. */
void note_mutation_points(finding *svmp, symbol_list *points);

#endif
