/* The runs in which facts are watched (watch.h). None depends on the machine or the clock.
 *
 * In a duel A is stopped after some number of steps, B runs until it ends or waits, and then both
 * finish. Each pair of operations is played with every stop. That reaches only first attempts, so
 * some duels begin with a siege: main changes the structure just before each store of A and B,
 * round after round, and the duel is between their retries. Seeded duels follow on longer lists
 * with other keys. A lock's threads just contend, under seeded schedules. */
#ifndef COURSE_TECHNIQUE_DUELS_H
#define COURSE_TECHNIQUE_DUELS_H

#include "course/technique/inquiry.h"

/* Tries to refute each open fact that is none of LONG_RUN_FACTS. */
void inquire_by_duels(fact_inquiry *inquiry);

#endif
