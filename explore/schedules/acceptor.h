/* Follows a schedule, step by step, through all the executions of an algorithm that perform it.
 *
 * An access serves as its operation's next scheduled step if it is of that kind, on that node and
 * field; it then has to wait its turn, and to see or store what the step does. Every other access
 * is free to fall anywhere between the operation's invoke and return. */
#ifndef EXPLORE_SCHEDULES_ACCEPTOR_H
#define EXPLORE_SCHEDULES_ACCEPTOR_H

#include "explore/schedules/steps.h"

typedef struct acceptor acceptor;

/* Stands for all the positions that the algorithm can be in after some steps. */
typedef uint32_t position_set;
enum { REJECTED, AT_THE_START };

/* The step that is to be taken, and what the schedule has in store for the other lanes. */
typedef struct {
    schedule_step step;
    const action *expected[MAX_LANES]; /* the next step of each that is running */
    unsigned running;                  /* a bit a lane, the step's included */
    /* A delete that only marks is over at its mark. Any unlinking that the algorithm does then
     * is help that it gives later updates, and may be put off for as long as it likes. */
    unsigned lingering;
    bool marking; /* the baseline has marks, so tags are compared */
    uint64_t hash;
} agenda;

acceptor *acceptor_new(const setup *start, const program *lanes, problem *why);
void acceptor_free(acceptor *self);
/* How many of the algorithm's states it has met. */
size_t acceptor_size(const acceptor *self);

position_set acceptor_advance(acceptor *self, position_set from, const agenda *next);
/* For a step that it rejects: "B needs the lock on 1, which A holds (lazy.c:33)". */
void acceptor_tell_obstacle(acceptor *self, position_set from, const agenda *next,
                            const schedule_context *in, text *sentence);

#endif
