/* The properties judge what an algorithm shows. These checks make sure that it shows its work. */
#ifndef COURSE_SCREENING_H
#define COURSE_SCREENING_H

#include "algos/cset/description.h"
#include "course/grade.h"

/* Runs it, alone and with seeded random schedules, on more keys than a search has. If something is
 * amiss it dismisses the grade, with the commands that show why. */
bool passes_screening(const lab *which, const cset_algorithm *algorithm, grade *result);

#endif
