/* Grading many submissions at once, each in a process of its own with limits. This keeps a mistake
 * in one from harming the rest. It is no sandbox. */
#ifndef COURSE_WORKERS_H
#define COURSE_WORKERS_H

#include "course/grade.h"

typedef struct {
    unsigned jobs;
    double seconds; /* of each submission */
    uint64_t bytes;
} worker_limits;

/* Fills in each grade. After Ctrl-C those that are left are not graded. */
void grade_all(const lab *of, gradebook *grades, worker_limits limits);

#endif
