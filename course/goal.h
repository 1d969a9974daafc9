/* A scheduling lab: setting it up, and asking the auditor whether it is solved.
 *
 * The student chooses only the schedule. A run counts if it has the lab's code, initial set, scheme
 * and model, and for as long as its threads are given nothing but the lab's programs. So a search
 * afterwards, to see the damage, does no harm. */
#ifndef COURSE_GOAL_H
#define COURSE_GOAL_H

#include "course/lab.h"
#include "engine/replay/recording.h"

/* "use seq 10 40; thread A: insert 20". */
void add_starting_commands(text *to, const lab *which);
/* Adds the auditor's sentence if it is, and else what is missing. `begun` is the run that the
 * starting commands make. `run` may be NULL, and stays as it is. */
bool goal_is_met(const lab *which, const recording *begun, const recording *run, text *story);

#endif
