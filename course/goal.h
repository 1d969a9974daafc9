/* A scheduling lab: setting it up, and asking the auditor whether it is solved. */
#ifndef COURSE_GOAL_H
#define COURSE_GOAL_H

#include "course/lab.h"
#include "engine/replay/recording.h"

/* "use seq 10 40; thread A: insert 20". */
void add_starting_commands(text *to, const lab *which);
/* Adds the auditor's sentence if it is, and else what is missing. `run` may be NULL, and stays
 * as it is. If the lab has its own .c file, what the compiler says of it goes to `messages`. */
bool goal_is_met(const lab *which, const recording *run, text *story, text *messages);

#endif
