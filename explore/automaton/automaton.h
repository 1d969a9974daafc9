/* An algorithm's operations as automata over registers, learnt from its code as they are needed.
 *
 * A suspended C function cannot be stored in a state or compared with another. But an operation
 * touches memory only by asking, so what it does next is a function of the answers so far. That
 * function is an automaton: each position is a request, and each answer leads to another position.
 * The first time that an answer comes up, the code is run to see where it leads. After that the
 * search just follows the transition, and hardly any of the algorithm's code runs.
 *
 * The code compares references only for equality, so it is run on stand-in addresses, one for each
 * register. A position then says "read the field `next` of the node in register 2", and holds for
 * any node there. An answer is a number, "the node in register 3", or "a node not held yet".
 *
 * A position's identity is a hash of the answers that led to it. Each round of a LOOP starts again
 * from the identity at the loop's entry, and adds only the named variables. That closes cycles and
 * frees registers. It is sound only if the LOOP names all that matters, which cross_check.h tests.
 *
 * Any thread may use an automaton. Learning takes a lock; following a transition does not. */
#ifndef EXPLORE_AUTOMATON_AUTOMATON_H
#define EXPLORE_AUTOMATON_AUTOMATON_H

#include "explore/automaton/cursor.h"

typedef struct automaton automaton;

/* One system thread's runner, and the position that it was left at. Zeroed at first. */
typedef struct {
    runner *code;
    const position *at;
} learner;

/* Without `marks`, positions at phase marks and WAIT are passed over. `start` is borrowed. */
automaton *automaton_new(const setup *start, bool marks);
void automaton_free(automaton *self);
void learner_free(learner *self);

/* These are NULL after a learning error. */
const transition *automaton_begin(automaton *self, learner *learning, operation op);
const transition *automaton_learn(automaton *self, learner *learning, const position *from,
                                  cset_word answer);

/* Runs the code along many other paths through what was learnt, to raise an error if it has hidden
 * state or a LOOP omits a variable that matters. */
void automaton_cross_check(automaton *self);
/* The gravest so far. `cause` may be NULL. */
learning_error automaton_error(const automaton *self, problem *cause);
/* Whether a loop without LOOP was closed by comparing stacks. When that succeeds depends on dead
 * values, and so on the order of learning. */
bool automaton_compared_stacks(const automaton *self);
/* Whether any operation has been seen to make such a request. */
bool automaton_has(const automaton *self, cset_action action);
/* The line of a loop that has gone round very often without coming back to a position, or NULL. */
const char *automaton_endless_loop(const automaton *self);
size_t automaton_bytes(const automaton *self);

#endif
