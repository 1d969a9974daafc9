/* Grading one submission. It runs the student's code, so call it in a process of its own. */
#ifndef COURSE_JUDGE_H
#define COURSE_JUDGE_H

#include "algos/cset/description.h"
#include "course/grade.h"

/* `scratch` is a folder to work in, and `bytes` the memory that a search may take. */
void judge_submission(const lab *of, grade *result, const char *scratch, uint64_t bytes);

/* Its part for code that has passed the guards. */
void judge_rubric(const lab *of, const cset_algorithm *algorithm, grade *result, uint64_t bytes);
/* Fails if the lab itself could not be graded, whatever was handed in. */
bool check_gradable(const lab *of, problem *why);

#endif
