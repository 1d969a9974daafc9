/* The schedules of one scenario, a step at a time.
 *
 * A schedule is an interleaving of the steps of the sequential code, run with nothing to guard
 * it. The steps are each read and write of a field that can change, each allocation, and the
 * read of the key of a node that is otherwise left alone. On {1}, insert 2 is R(head) R(1)
 * R(tail) new(2) W(1).
 *
 * The code is deterministic, so a schedule is given by which operation takes each step. What the
 * step then is comes from the baseline's move graph. Operations are numbered from 0, thread by
 * thread. */
#ifndef EXPLORE_SCHEDULES_STEPS_H
#define EXPLORE_SCHEDULES_STEPS_H

#include "explore/scenario/scenario.h"
#include "explore/schedules/graph.h"

typedef struct {
    const action *what; /* NULL where the sequential code faults or loops instead */
    unsigned op_index;
    bool first, last;   /* its operation's invoke and return go with it */
    cset_result result; /* if it is the last */
} schedule_step;
typedef ARRAY(schedule_step) step_list;

/* The step that is to be taken, and what the schedule has next for the other operations. */
typedef struct {
    schedule_step step;
    const action *expected[MAX_SCHEDULED_OPS]; /* the next step of each that is running */
    unsigned running;                          /* a bit for each operation, the step's included */
    /* A delete that only marks is over at its mark. Any unlinking that the algorithm does then
     * is help that it gives later updates, and may be put off for as long as it likes. */
    unsigned unlinking;
    bool marking; /* the baseline has marks, so tags are compared */
    uint64_t hash;
} next_steps;

/* The index of the operation that takes each step. */
typedef ARRAY(uint8_t) interleaving;

typedef struct {
    const scenario *scene; /* borrowed; its algorithm is the baseline */
    program ops;
    uint32_t threads[MAX_SCHEDULED_OPS]; /* of each operation */
    move_graph *baseline;
} schedule_space;

/* How far a schedule has come. */
typedef struct {
    graph_position at;
    unsigned begun, ended, unlinking;   /* a bit for each operation */
    uint16_t before[MAX_SCHEDULED_OPS]; /* those that had ended when each began */
    bool broken; /* the sequential code has faulted, which ends the schedule */
} schedule_prefix;

/* Fills in a zeroed space, which is to be freed even if this fails. */
bool schedule_space_init(schedule_space *self, const scenario *scene, problem *why);
void schedule_space_free(schedule_space *self);

schedule_prefix empty_prefix(const schedule_space *self);
bool prefix_is_whole(const schedule_space *self, const schedule_prefix *of);
bool op_may_step(const schedule_space *self, const schedule_prefix *of, unsigned op_index);
uint64_t hash_prefix(const schedule_prefix *of);
/* Adds the operation's next step, and gives what an algorithm has to do to follow. */
next_steps extend_prefix(const schedule_space *self, schedule_prefix *of, unsigned op_index);
/* Adds the steps to `steps`, unless that is NULL. */
schedule_prefix prefix_after(const schedule_space *self, const interleaving *order,
                             step_list *steps);
/* From turns of threads, such as "4B 2A B". False unless they make a whole schedule. */
bool interleaving_of_turns(const schedule_space *self, const schedule *turns, interleaving *order,
                           problem *why);

/* A schedule with what is needed to name its nodes and operations. Borrows all. */
typedef struct {
    const step_list *steps;
    const setup *start;
    const program *ops;
    const uint32_t *threads; /* of each operation */
} schedule_context;

/* "3", or "3′" for the second node with that key. */
void word_scheduled_node(text *to, const schedule_context *in, node_name node);
/* "R(head)", "new(2)", "W(1)"; the field too, unless the structure is a list. */
void word_step(text *to, const schedule_context *in, const action *what);

#endif
