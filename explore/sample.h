/* The randomized search: seeded scenarios within the bounds, each under a PCT schedule. */
#ifndef EXPLORE_SAMPLE_H
#define EXPLORE_SAMPLE_H

#include "explore/verify.h"

enum { MOST_SAMPLED_THREADS = 256, MOST_SAMPLED_OPERATIONS = 1000, MOST_SAMPLED_KEYS = 1000 };

/* As `search`, but never complete, and without witnesses. It cannot test progress. It ends soon
 * after a violation that fails the run, at the same sample for any number of jobs. */
bool sample_schedules(const verify_options *options, search_result *result, problem *why);

#endif
