/* SP1 to SP10 on every execution of the exhaustive search.
 *
 * The auditor remembers times, so no two of its states are equal, and a search that carried one
 * along would never merge two schedules. This monitor keeps only what the rules can still ask
 * about, as notes in the search's state, and erases a note as soon as it cannot matter. Once a
 * parse ends, for example, the monitor forgets in which order it visited the nodes.
 *
 * It shares the auditor's baselines and sp_audit/definitions/. It writes no witness: the search
 * replays a violating schedule for the auditor, which must agree. tests/unit/test_sp_monitor.c
 * holds the two to the same cases and verdicts on random schedules. */
#ifndef EXPLORE_MONITORS_SP_MONITOR_H
#define EXPLORE_MONITORS_SP_MONITOR_H

#include "explore/state/monitor.h"

extern const monitor sp_monitor;
/* The same with all marks ignored, whatever the set-up says: the pass that tests a user's marks. */
extern const monitor markless_sp_monitor;

/* Whether the monitor infers the phases of some update, as far as a few solo runs show. */
bool sp_monitor_infers(const setup *start);

#endif
