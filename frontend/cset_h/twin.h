/* Line coverage of a file that is written against cset.h.
 *
 * The code that gets judged is optimized, so its lines are blurred, and counters in it would
 * change the stacks that the search compares. So the file is compiled again, as a twin: without
 * optimization, and with a call at the start of each basic block. Every runner gives the twin the
 * answers that the original gets (runner_shadow), and so it takes the same path. objdump tells
 * which lines each block holds. The twin has no say in any verdict. */
#ifndef FRONTEND_CSET_H_TWIN_H
#define FRONTEND_CSET_H_TWIN_H

#include "algos/cset/description.h"

/* From now on, the user's lines that run are noted as engine/coverage.h says. False if they cannot
 * be, as without objdump. Nothing may be running at either call. */
bool twin_begin(const cset_algorithm *algorithm);
/* False if the twin ever took another path, so that lines may have gone unnoted. */
bool twin_end(void);

#endif
