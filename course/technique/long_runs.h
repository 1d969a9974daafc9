/* The facts that show only after hundreds of operations: a table grows, memory is given back, and
 * a lock has room for many threads.
 *
 * Freeing may be put off, so what counts is that the number of live nodes stops rising. Putting it
 * off also hides a node that is freed too soon from every short run. So the same operations are
 * run beside a thread that is stopped, at each of its steps in turn, for as long as it took alone
 * before anything was freed. */
#ifndef COURSE_TECHNIQUE_LONG_RUNS_H
#define COURSE_TECHNIQUE_LONG_RUNS_H

#include "course/technique/inquiry.h"

/* Tries to refute each of LONG_RUN_FACTS that is open. */
void inquire_by_long_runs(fact_inquiry *inquiry);

#endif
