/* A scheduling lab: setting it up, and asking the auditor whether it is solved. */
#ifndef COURSE_GOAL_H
#define COURSE_GOAL_H

#include "cli/session/session.h"
#include "course/lab.h"

/* "use seq 10 40; thread A: insert 20". */
void add_starting_commands(text *to, const lab *which);
/* Adds the auditor's sentence if it is, and else what is missing. The session stays as it is. */
bool goal_is_met(const lab *which, const session *current, text *story);

#endif
