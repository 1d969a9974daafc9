/* Judges every execution of one scenario. Two count as one if each thread has had the same answers
 * in both, memory is the same, and operations overlap in the same way. */
#ifndef EXPLORE_EXECUTIONS_EXECUTIONS_H
#define EXPLORE_EXECUTIONS_EXECUTIONS_H

#include "explore/executions/judge.h"
#include "explore/scenario/scenario.h"

/* With more, a spin or a livelock would make the executions endless. */
enum { MAX_RESTARTS_FOLLOWED = 2 };

typedef struct {
    property_set wanted; /* each goes once it is violated */
    verdict verdicts[PROPERTY_COUNT];
    uint64_t cases[PROPERTY_COUNT];
    counterexample examples[PROPERTY_COUNT];
    uint64_t states, executions;
    bool all_scenarios; /* within some bounds are judged, of which this is one */
    bool restarts_cut;
    double deadline;      /* by clock_seconds, or 0 */
    uint64_t most_states; /* of one scenario */
    uint64_t budget;      /* of states in all, or 0 */
    enum {
        WALK_FINISHED,
        WALK_OUT_OF_TIME,
        WALK_OUT_OF_MEMORY,
        WALK_OUT_OF_STEPS,
        WALK_INTERRUPTED
    } ending;
    /* For tests: hears of each execution's findings, and then nothing leaves `wanted`. */
    void (*each)(void *context, const finding *findings);
    void *context;
} execution_tally;

/* Adds to the tally. The judge is one for the scenario's setup. */
void judge_executions(judge *judging, const scenario *scene, execution_tally *tally);

#endif
