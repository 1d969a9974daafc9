/* The rows that a witness shows of a simulated run.
 *
 * They leave out what would bury the algorithm's own steps. A stretch of a reclamation scheme's
 * steps is one row, of kind EV_OTHER. Of an endless spin, only the first laps are kept. An access
 * that faults or waits makes no event, so it gets a pending row. */
#ifndef EXPLORE_WITNESS_EXCERPT_H
#define EXPLORE_WITNESS_EXCERPT_H

#include "engine/replay/recording.h"
#include "report/report.h"

/* The last rows before the event `end`, without the set-up: at most `most`, unless it takes more to
 * show how a spin began. The `offending` event always has a row of its own. */
excerpt last_rows(const recording *run, size_t end, uint64_t offending, size_t most);
/* For a thread that has faulted, waits or spins. */
void add_pending_row(const recording *run, uint32_t thread, witness *told);

#endif
