/* Turns away what the rubric's checks could not judge rightly, before any search.
 *
 * The SP properties speak of walks over shared nodes. A set that is kept in one word breaks none of
 * them, since they have no case in it. So the code must first show that it is a set with one
 * thread, and that its operations get to their keys. Each refusal says what to change. */
#ifndef COURSE_SCREENING_H
#define COURSE_SCREENING_H

#include "algos/cset/description.h"
#include "course/grade.h"

/* Runs it, alone and with seeded random schedules, on more keys than a search has. If something is
 * amiss it rejects the grade, with the commands that show why. */
bool passes_screening(const lab *which, const cset_algorithm *algorithm, grade *result);

#endif
