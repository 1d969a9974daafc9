/* SP1-SP10 and leaks of plain C. A block is a node only in a trace, where it has a type, so these
 * are judged on random runs of the machine. Few runs on three keys give SP7 a case, so a plain
 * `verify` adds some on more. */
#ifndef EXPLORE_PLAIN_SAMPLES_H
#define EXPLORE_PLAIN_SAMPLES_H

#include "explore/verify.h"

/* Adds their verdicts to the search's. `beyond` gets those that only runs past the bounds violate.
 * If it is false, it has freed the result. */
bool sample_plain(const verify_options *options, double deadline, search_result *result,
                  property_set *beyond, problem *why);

#endif
