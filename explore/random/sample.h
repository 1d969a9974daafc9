/* The randomized search: seeded scenarios within the bounds, each under a PCT schedule. */
#ifndef EXPLORE_RANDOM_SAMPLE_H
#define EXPLORE_RANDOM_SAMPLE_H

#include "explore/verify.h"

enum { MAX_SAMPLED_THREADS = 256, MAX_SAMPLED_OPERATIONS = 1000, MAX_SAMPLED_KEYS = 1000 };

/* As `search`, but never complete, and without witnesses. It cannot test progress. It ends soon
 * after a violation that fails the run, at the same sample for any number of jobs. */
bool sample_schedules(const verify_options *options, search_result *result, problem *why);

#endif
