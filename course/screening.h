/* Refuses code that would pass the properties by hiding its work from them.
 *
 * The SP properties judge only what happens inside the marked phases. An insert that links its
 * node after END_MODIFY, for example, breaks no rule about modify phases, since nothing happens
 * in one. So before any search, the code must show that it is a set with one thread, that its
 * updates store within a modify phase, and that it passes no access off as memory reclamation. */
#ifndef COURSE_SCREENING_H
#define COURSE_SCREENING_H

#include "algos/cset/description.h"
#include "course/grade.h"

/* Runs it, alone and with seeded random schedules, on more keys than a search has. If something is
 * amiss it rejects the grade, with the commands that show why. */
bool passes_screening(const lab *which, const cset_algorithm *algorithm, grade *result);

#endif
