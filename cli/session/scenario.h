/* The scenario of the session's threads, for the commands that try all its schedules. */
#ifndef CLI_SESSION_SCENARIO_H
#define CLI_SESSION_SCENARIO_H

#include "explore/scenario/scenario.h"

/* Adds all that the threads were given, however far they have come. What ran alone before any
 * thread stepped changes the initial set, which `scene` has from the run's setup. Whatever ran
 * alone later is one more thread. Tells how many operations the threads proper have. */
size_t read_current_scenario(const recording *run, scenario *scene);

#endif
