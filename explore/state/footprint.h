/* What a move touched of the memory that threads share. Two moves of different threads commute
 * unless one writes a word that the other touches.
 *
 * A word is known by its place in the loaded heap, modulo the bits of a set. So in a large heap two
 * words may be taken for one, which costs states and loses nothing. */
#ifndef EXPLORE_STATE_FOOTPRINT_H
#define EXPLORE_STATE_FOOTPRINT_H

#include <stdbool.h>
#include <stdint.h>

enum { WORD_SET_LIMBS = 4, WORD_SET_BITS = 64 * WORD_SET_LIMBS };

typedef struct {
    uint64_t limbs[WORD_SET_LIMBS];
} word_set;

typedef struct {
    word_set touched, written;
    bool writes;       /* true if `written` has any, and also for a new node */
    bool synchronizes; /* it writes by a lock or an atomic update */
    bool touches_new;  /* a node made since the state was loaded, whose place is not fixed */
    bool may_wait;     /* it came to a LOCK, free or not */
    bool is_ordered;   /* a monitor needs it in its place among the other threads' moves */
} move_footprint;

static inline void word_set_add(word_set *self, uint32_t place) {
    self->limbs[place / 64 % WORD_SET_LIMBS] |= (uint64_t)1 << place % 64;
}

static inline void word_set_join(word_set *restrict self, const word_set *restrict more) {
#pragma GCC unroll 4
    for (unsigned limb = 0; limb < WORD_SET_LIMBS; limb++)
        self->limbs[limb] |= more->limbs[limb];
}

static inline void footprint_add(move_footprint *self, const move_footprint *more) {
    word_set_join(&self->touched, &more->touched);
    word_set_join(&self->written, &more->written);
    self->writes |= more->writes;
}

static inline bool overwrites(const move_footprint *self, const move_footprint *other) {
    if (!self->writes)
        return false;
    uint64_t common = 0;
#pragma GCC unroll 4
    for (unsigned limb = 0; limb < WORD_SET_LIMBS; limb++)
        common |= self->written.limbs[limb] & other->touched.limbs[limb];
    return common;
}

static inline bool conflict(const move_footprint *one, const move_footprint *other) {
    return overwrites(one, other) || overwrites(other, one);
}

#endif
