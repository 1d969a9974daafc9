/* Grades one submission. It runs the student's code, so call it in a process of its own.
 *
 * A C file is compiled, screened (screening.h) and then judged against the rubric (rubric.h). A
 * trace or a script is replayed, and the auditor says whether it meets the lab's goal.
 *
 * A grade must be the same on every machine. So budgets count steps, and whatever depends on the
 * machine, such as the clock, memory or a missing compiler, gives "not graded" and never a
 * score. */
#ifndef COURSE_JUDGE_H
#define COURSE_JUDGE_H

#include "course/grade.h"

/* `scratch` is a folder to work in. */
void judge_submission(const lab *of, grade *result, const char *scratch,
                      const grading_options *options);

/* Takes the same, and judges no submission: the grade stays "not graded", with the cause, if this
 * machine cannot load a file that is known to be good. */
void judge_machine(const lab *of, grade *result, const char *scratch,
                   const grading_options *options);

/* Fails if the lab itself could not be graded, whatever was handed in. */
bool check_gradable(const lab *of, const grading_options *options, problem *why);

#endif
