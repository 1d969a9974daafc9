/* Judges code against each item of a rubric.
 *
 * An item such as {"holds": "SP1,SP6"} passes if a `verify` finds both held: its exhaustive search
 * within the item's bounds, and its follow-up beyond them. Untested and unknown are not held. Items
 * with the same setting share one `verify`. An item may also state a technique (technique/fact.h),
 * or that one operation gets past another (passing.h); it passes if all its parts do.
 *
 * Phases are always inferred, so marks can neither be missed nor help. The feedback on a pass says
 * what was run, and no more.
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
