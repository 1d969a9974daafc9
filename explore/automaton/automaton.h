/* An algorithm's operations as automata over registers, learnt from its code as they are needed.
 *
 * An operation is a function of the answers that it gets, and it compares references only for
 * equality. So it is run on stand-in addresses, one for each register, and what it does holds for
 * any nodes in those registers. A round of a LOOP forgets all but the named variables, which
 * closes cycles and frees registers. Any thread may use an automaton. */
#ifndef EXPLORE_AUTOMATON_AUTOMATON_H
#define EXPLORE_AUTOMATON_AUTOMATON_H

#include <stdatomic.h>

#include "base/text.h"
#include "engine/fiber/runner.h"
#include "engine/sim/heap.h"

enum { MAX_REGISTERS = 250 };

/* `rest`, plus the address in a register unless that is 0. Registers count from 1, the root. */
typedef struct {
    cset_word rest;
    uint32_t base;
} operand;

typedef struct transition transition;

/* A point at which the operation waits for an answer. */
typedef struct {
    const transition *_Atomic transitions;
    cset_action action;
    bool reclaim;
    uint8_t register_count;
    operand address, value, expect;
    const cset_layout *layout; /* of an allocation */
    const char *at;
    uint64_t identity; /* the same in every run */
    struct origin *origin;
} position;

struct transition {
    /* A number, or a reference to a register; one past the last, if it is to a node not held. */
    cset_word answer;
    const position *target;
    const transition *next;
    /* For each of the target's registers, the one that it takes over; NULL if each stays. */
    const uint8_t *sources;
};

typedef enum {
    LEARNING_OK,
    LEARNING_ENDLESS,    /* an operation has too many states of its own */
    LEARNING_UNRELIABLE, /* the code does not behave as it was learnt */
} learning_error;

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

/* These are NULL if there is a doubt. */
const transition *automaton_begin(automaton *self, learner *learning, operation op);
const transition *automaton_learn(automaton *self, learner *learning, const position *from,
                                  cset_word answer);

static inline const transition *known_transition(const position *from, cset_word answer) {
    const transition *known = atomic_load_explicit(&from->transitions, memory_order_acquire);
    while (known && known->answer != answer)
        known = known->next;
    return known;
}

/* Runs the code along many other paths through what was learnt, to raise a doubt if it has hidden
 * state or a LOOP omits a variable that matters. */
void automaton_cross_check(automaton *self);
/* The gravest so far. `cause` may be NULL. */
learning_error automaton_error(const automaton *self, problem *cause);
/* Whether a loop without LOOP was closed by comparing stacks. When that succeeds depends on dead
 * values, and so on the order of learning. */
bool automaton_compared_stacks(const automaton *self);
/* Whether any operation has been seen to make such a request. */
bool automaton_has(const automaton *self, cset_action action);
size_t automaton_bytes(const automaton *self);

#endif
