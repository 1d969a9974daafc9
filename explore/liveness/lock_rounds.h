/* The search of a lock whose threads never run out of rounds, which judges starvation-freedom.
 *
 * Each thread acquires and releases as often as it likes, and may stay away for ever between two
 * rounds. A scheduler is fair if it keeps giving steps to every other thread, unless that keeps
 * being blocked. So a fair run is an endless series of laps: stretches in which each such thread
 * has had its turn. A thread starves if it waits through infinitely many.
 *
 * The states are visited in the order of how many acquires it takes to reach them. Each is then
 * paired with the threads that have had their turn in the current lap. A cycle of pairs that ends a
 * lap is a fair run, and is sought twice:
 *
 *   - with no operation beginning or ending, which is a deadlock or a livelock;
 *   - with one thread waiting throughout, and a rival entering in each lap, which is starvation.
 *
 * If the states come to an end and have no such cycle, no thread starves, in any number of rounds.
 * Where tickets grow they never end, and no cycle can close. Then the search bounds overtaking: it
 * finds the most laps that any thread waits through, within N acquires and within half as many.
 * A lock that lets a rival overtake at will has more laps in more rounds. Only if the two numbers
 * agree is the verdict `held`, and its note has both the bound and N. If they do not, the machine
 * tries a rival that wins every time, and failing that the verdict is `unknown`. */
#ifndef EXPLORE_LIVENESS_LOCK_ROUNDS_H
#define EXPLORE_LIVENESS_LOCK_ROUNDS_H

#include "explore/scenario/options.h"
#include "explore/scenario/result.h"

/* Gives `result` its finding on starvation-freedom, for the threads of `bounds`. Adds any failure
 * that it meets beyond their rounds. */
void judge_lock_rounds(const search_options *bounds, double deadline, search_result *result);

#endif
