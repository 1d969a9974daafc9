/* The steps of a run that could not happen under sc, each in a sentence. */
#ifndef EXPLORE_WITNESS_WEAK_STEPS_H
#define EXPLORE_WITNESS_WEAK_STEPS_H

#include "engine/replay/recording.h"
#include "report/report.h"

/* Adds them to the witness's text: "B reads the old 0 from flag; A's store at list.c:41 is still in
 * its buffer". */
void tell_weak_steps(const recording *run, witness *told);

#endif
