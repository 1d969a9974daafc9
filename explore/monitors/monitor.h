/* SP1 to SP10 on every execution of the exhaustive search.
 *
 * The auditor remembers times, so no two of its states are equal. This monitor keeps only what the
 * rules can still ask about, as notes in the search's state, and shares the auditor's baselines. */
#ifndef EXPLORE_MONITORS_MONITOR_H
#define EXPLORE_MONITORS_MONITOR_H

#include "explore/state/monitor.h"

extern const monitor sp_monitor;

#endif
