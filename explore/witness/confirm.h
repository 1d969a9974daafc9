/* Checks a counterexample on the machine, and writes its witness. */
#ifndef EXPLORE_WITNESS_CONFIRM_H
#define EXPLORE_WITNESS_CONFIRM_H

#include "explore/scenario/scenario.h"

/* Plays it on the machine, and judges that run without the search's help. If the property is
 * broken there, fills in `told` (unless NULL; all but its `replay`) and returns the run, which the
 * caller frees. Otherwise NULL. */
recording *counterexample_confirm(const counterexample *self, property_id broken, witness *told);

#endif
