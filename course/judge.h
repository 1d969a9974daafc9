/* Grading one submission. It runs the student's code, so call it in a process of its own. */
#ifndef COURSE_JUDGE_H
#define COURSE_JUDGE_H

#include "course/grade.h"

/* `scratch` is a folder to work in. */
void judge_submission(const lab *of, grade *result, const char *scratch,
                      const grading_options *options);

/* Fails if the lab itself could not be graded, whatever was handed in. */
bool check_gradable(const lab *of, const grading_options *options, problem *why);

#endif
