/* The places and transitions of an automaton. They never change once made, but for the list of
 * transitions, which only grows, so any thread may follow them without a lock. */
#ifndef EXPLORE_AUTOMATON_POSITION_H
#define EXPLORE_AUTOMATON_POSITION_H

#include <stdatomic.h>

#include "engine/semantics/events.h"
#include "engine/setup.h"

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
    /* The request's, if that lasts: a layout, an access, what is not modelled. */
    const void *detail;
    operand address, value, expect;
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

/* What an operation knew on entering a LOOP, which is what each round starts from. */
typedef struct open_loop {
    const struct open_loop *earlier;
    const position *recalled;
    uint64_t identity, place;
    cset_word frame;
    uint8_t register_count;
} open_loop;

/* The first path that led to a position, by which the code is brought there again. */
typedef struct origin {
    operation op;
    const position *parent;   /* NULL at the start */
    cset_word answer;         /* that the parent got */
    const position *recalled; /* the latest earlier position that no round has forgotten */
    const open_loop *loops;
    uint32_t depth, last_stand_in;
    uint32_t stand_ins[]; /* the node number that the code sees for each register */
} origin;

typedef ARRAY(const position *) position_list;

static inline const transition *known_transition(const position *from, cset_word answer) {
    const transition *known = atomic_load_explicit(&from->transitions, memory_order_acquire);
    while (known && known->answer != answer)
        known = known->next;
    return known;
}

#endif
