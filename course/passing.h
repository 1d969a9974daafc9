/* An item's "stopped" and "passes": one operation is stopped, and the other must be able to end.
 *
 * A set's update is stopped before and after each step of its modify phase, which is inferred. Any
 * other operation is stopped after each of its steps. */
#ifndef COURSE_PASSING_H
#define COURSE_PASSING_H

#include "course/lab.h"
#include "engine/setup.h"

/* Adds what was checked, or else why it fails, to the feedback. */
bool judge_passing(const setup *start, const rubric_item *item, text *feedback);

#endif
