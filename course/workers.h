/* Grades many submissions at once, each in a process of its own.
 *
 * The parent forks a child for each attempt, with a scratch folder and limits on time, memory and
 * file size. The child writes its grade there as JSON. If it crashes, hangs or runs out of memory,
 * the parent gives the status instead, so a mistake in one submission cannot harm the rest. This
 * is no sandbox. */
#ifndef COURSE_WORKERS_H
#define COURSE_WORKERS_H

#include "course/roster.h"

/* Tries a known good file under the same limits. If that fails, so would every submission, and
 * through no fault of its own. */
bool machine_can_grade(const lab *of, const grading_options *options, problem *why);
/* Fills in each submission's grade. After Ctrl-C those that are left are not graded. */
void grade_all(const lab *of, roster *class, const grading_options *options);

#endif
