/* Checks a counterexample on the machine, and writes its witness. */
#ifndef EXPLORE_WITNESS_CONFIRM_H
#define EXPLORE_WITNESS_CONFIRM_H

#include "explore/scenario/scenario.h"

#define ENDLESS_RUN_PROPERTIES (PROGRESS_PROPERTIES | PROPERTY_BIT(STARVATION_FREEDOM))

/* Plays it on the machine, and judges that run without the search's help. If the property is
 * broken there, fills in `told` (unless NULL; all but its `replay`) and returns the run, which the
 * caller frees. Otherwise NULL. */
recording *counterexample_confirm(const counterexample *self, property_id broken, witness *told);
/* Gives the finding its witness for the user: with the scenario, the commands that replay it and,
 * if the run is short, all its events. */
void counterexample_tell(const counterexample *example, property_id broken, finding *found);

/* The narrowest property that an operation of this kind violates if it starves. */
property_id wait_freedom_of(op_kind kind);

#endif
