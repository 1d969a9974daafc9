/* One seeded run of the follow-up. There are four kinds, for four ways in which a fault hides from
 * small bounds.
 *
 *   drawn      more threads, operations, keys and levels, under a PCT schedule (random/pct.h)
 *   solo       one thread makes the structure grow and shrink, over and over
 *   starving   a rival's updates get in one operation's way, round after round
 *   resumed    an earlier run as far as some moment, and from there new operations beside it
 *
 * A trial is a function of its ground and its random numbers alone. */
#ifndef EXPLORE_FOLLOW_UP_TRIAL_H
#define EXPLORE_FOLLOW_UP_TRIAL_H

#include "explore/follow_up/capacity.h"
#include "explore/random/sample.h"

/* What every trial keeps to. */
typedef struct {
    setup empty; /* the algorithm and the reclamation scheme */
    set_capacity room;
    cset_key stride;  /* the keys that are drawn, from 1 to room.highest, are multiplied by this */
    unsigned threads; /* at most */
    bool draws_heights;
    property_set checks;
} trial_ground;

/* A place in an earlier run. */
typedef struct {
    const counterexample *run;
    size_t event;
    cset_key key;  /* of the operation that was running */
    size_t ground; /* which one that run had, by its maker's numbering */
} trial_moment;

/* Each fills in `made`, which is zeroed, and gives the run to free, or NULL if it could not begin.
 */
recording *try_drawn(const trial_ground *ground, rng *random, sample *made);
recording *try_solo(const trial_ground *ground, const key_list *keys, rng *random, sample *made);
recording *try_starving(const trial_ground *ground, rng *random, sample *made);
recording *try_resumed(const trial_ground *ground, trial_moment from, rng *random, sample *made);
/* Runs the scenario that `made` already has, a thread at a time. */
recording *try_given(const trial_ground *ground, sample *made);

/* Keys for try_solo that the set has room for. */
key_list draw_solo_keys(const trial_ground *ground, rng *random);

#endif
