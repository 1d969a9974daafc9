/* Judges code against each item of a rubric.
 *
 * An item such as {"holds": "SP1,SP6"} passes if an exhaustive search within its bounds finds
 * both held, and random runs on more threads and keys find no violation either. Untested and
 * unknown are not held. Items with the same bounds share one search. An item with "stopped" and
 * "passes" stops one thread at each step of its modify phase, and sees whether the other can
 * still finish.
 *
 * Required items are judged first. If one of them fails, no item earns anything. */
#ifndef COURSE_RUBRIC_H
#define COURSE_RUBRIC_H

#include "algos/cset/description.h"
#include "course/grade.h"

/* For code that has passed the screening. */
void judge_rubric(const lab *of, const cset_algorithm *algorithm, grade *result,
                  const grading_options *options);

#endif
