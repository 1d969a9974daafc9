/* The randomized search: seeded scenarios within the bounds, each under one PCT schedule
 * (pct.h).
 *
 * Sample number i is a function of the seed and i alone: its scenario, its priorities and its
 * points of change. Samples run side by side in batches, and each is audited like any other run.
 * Their reports are merged by rising number and the search ends only between batches, so the
 * result does not depend on the number of jobs. Shard s of n takes every n-th sample. PCT needs
 * the length of a run beforehand, which a few pilot runs estimate. */
#ifndef EXPLORE_RANDOM_SAMPLE_H
#define EXPLORE_RANDOM_SAMPLE_H

#include "base/rng.h"
#include "explore/scenario/options.h"
#include "explore/scenario/result.h"

enum { MAX_SAMPLED_THREADS = 256, MAX_SAMPLED_OPERATIONS = 1000, MAX_SAMPLED_KEYS = 1000 };

/* As `search`, but never complete, and without witnesses. It cannot test progress. It ends soon
 * after a violation that fails the run, at the same sample for any number of jobs. */
bool sample_schedules(const search_options *bounds, uint64_t samples, uint64_t seed,
                      search_result *result, problem *why);

/* Its parts, for other ways to draw a run. */

typedef enum { SAMPLE_NOT_RUN, SAMPLE_JUDGED, SAMPLE_ENDLESS, SAMPLE_REFUSED } sample_state;

typedef struct {
    sample_state state;
    counterexample played;
    algorithm_report judged;
    uint64_t steps;
    problem why; /* it was refused */
} sample;

scenario random_scenario(const search_options *bounds, rng *random);
/* A run of the sample's scenario, or NULL. If keys that were drawn cannot even be inserted, those
 * inserts become the scenario, to show why. */
recording *sample_begin(sample *made, bool drew_keys);
/* Looks at the contents, if the state is SAMPLE_JUDGED, and audits the run. Unless it `warns`, the
 * report may lack warnings and evasions. */
void sample_judge(sample *made, recording *run, property_set checks, bool warns);
void sample_clear(sample *made);

/* Takes each key from 1 to `keys` with a chance of so many eighths, in a random order, since that
 * shapes a tree. */
void draw_keys(key_list *drawn, int64_t keys, uint64_t eighths, rng *random);

#endif
