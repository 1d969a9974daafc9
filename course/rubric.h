#ifndef COURSE_RUBRIC_H
#define COURSE_RUBRIC_H

#include "algos/cset/description.h"
#include "course/grade.h"

/* For code that has passed the screening. */
void judge_rubric(const lab *of, const cset_algorithm *algorithm, grade *result,
                  const grading_options *options);

#endif
