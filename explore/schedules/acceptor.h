/* Decides whether an algorithm accepts a schedule: whether some execution without a restart
 * takes the schedule's steps in that order.
 *
 * An access serves as its operation's next scheduled step if it is of that kind, on that node
 * and field. It then has to wait its turn, and to see or store what the step does. Every other
 * access is free to fall anywhere between the operation's invoke and return. In the lazy list,
 * the read of head.next serves as R(head), and taking a lock is free.
 *
 * So the algorithm is a nondeterministic automaton over steps, whose free accesses are ε-moves.
 * The acceptor is its subset construction, built on demand: a state is the set of positions that
 * the algorithm can be in, and the schedule is rejected when that set is empty. */
#ifndef EXPLORE_SCHEDULES_ACCEPTOR_H
#define EXPLORE_SCHEDULES_ACCEPTOR_H

#include "explore/schedules/steps.h"

typedef struct acceptor acceptor;

/* Stands for all the positions that the algorithm can be in after some steps. */
typedef uint32_t position_set;
enum { REJECTED, AT_THE_START };

acceptor *acceptor_new(const setup *start, const program *ops, problem *why);
void acceptor_free(acceptor *self);
/* How many of the algorithm's states it has met. */
size_t acceptor_size(const acceptor *self);

position_set acceptor_advance(acceptor *self, position_set from, const next_steps *next);
/* For a step that it rejects: "B needs the lock on 1, which A holds (lazy.c:33)". */
void acceptor_explain_rejection(acceptor *self, position_set from, const next_steps *next,
                                const schedule_context *in, text *sentence);

#endif
