/* The active updates of a state, with their steady keys and footprints. */
#ifndef EXPLORE_MONITORS_ACTIVE_H
#define EXPLORE_MONITORS_ACTIVE_H

#include "explore/monitors/parts.h"

enum { MASK_BITS = 32, NO_PLACE = 0xffff };

/* In state_keys, or NO_PLACE. */
uint32_t place_of_key(const sp_step *step, int64_t key);
static inline key_mask key_bit(uint32_t place) {
    return place < MASK_BITS ? (key_mask)1 << place : 0;
}

/* Fills the scratch's `active`, and gives the stepping thread's among them, or NULL. */
const active_update *gather_active(sp_step *step);
key_mask steady_of(const sp_step *step, const active_update *update);
/* Whether a new rival could still matter to its current modify phase. */
bool is_watching(const sp_step *step, const active_update *update);
void compare_footprints(sp_step *step);

/* rivals.c */
void note_neighbour(sp_step *step, uint32_t thread);
/* `ended` is in the scratch's `active`. */
void tell_watchers(sp_step *step, const active_update *ended);

#endif
