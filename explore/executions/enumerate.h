/* Enumerates the executions of one scenario, depth first, and checks each.
 *
 * The main search merges states that have the same future. That will not do here, since these
 * properties depend on what each operation has read. So two prefixes count as one only if each
 * thread has had the same answers in both, memory is the same, and the same operations had
 * returned when each began. Two threads that only read reach the same prefix in either order,
 * for example.
 *
 * One list of calls grows and shrinks with the path. Where no thread can step, it goes to the
 * checker. */
#ifndef EXPLORE_EXECUTIONS_ENUMERATE_H
#define EXPLORE_EXECUTIONS_ENUMERATE_H

#include "explore/executions/checker.h"
#include "explore/scenario/result.h"

/* With more, a spin or a livelock would make the executions endless. */
enum { MAX_RESTARTS_FOLLOWED = 2 };

/* What is asked of an enumeration, and its results so far. */
typedef struct {
    property_set wanted; /* a property is removed once it is violated */
    verdict verdicts[PROPERTY_COUNT];
    uint64_t cases[PROPERTY_COUNT];
    counterexample examples[PROPERTY_COUNT];
    uint64_t states, executions;
    bool all_scenarios;  /* every other scenario within the same bounds is checked too */
    bool restarts_cut;   /* MAX_RESTARTS_FOLLOWED has left something out */
    double deadline;     /* by clock_seconds, or 0 */
    uint64_t max_states; /* of one scenario */
    uint64_t budget;     /* of states in all, or 0 */
    /* Further down a path, a machine that waits for its turn gives up its stacks. */
    unsigned steps_with_stacks;
    search_ending ending;
    /* For tests: gets each execution's findings, and then nothing leaves `wanted`. */
    void (*each)(void *context, const finding *findings);
    void *context;
} enumeration;

/* Adds to `total`. The checker must be one for the scenario's setup, since runs start from its. */
void enumerate_executions(execution_checker *checker, const scenario *scene, enumeration *total);

#endif
