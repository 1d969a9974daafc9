/* Grading many submissions at once, each in a process of its own with limits. This keeps a mistake
 * in one from harming the rest. It is no sandbox. */
#ifndef COURSE_WORKERS_H
#define COURSE_WORKERS_H

#include "course/grade.h"

/* Fills in each grade. After Ctrl-C those that are left are not graded. */
void grade_all(const lab *of, gradebook *grades, const grading_options *options);

#endif
