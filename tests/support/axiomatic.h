/* What a litmus program may do, by the axioms of a memory model and by brute force. It runs
 * nothing, and shares no code with the engine. */
#ifndef TESTS_SUPPORT_AXIOMATIC_H
#define TESTS_SUPPORT_AXIOMATIC_H

#include "base/map.h"
#include "tests/support/litmus.h"

typedef enum { AXIOMS_SC, AXIOMS_TSO, AXIOMS_RC11, AXIOM_SETS } axiom_set;

typedef struct {
    map outcomes;  /* keyed by symbol: the operations' results, thread after thread, as "1 0 102" */
    bool has_race; /* judged under RC11 only */
} litmus_behaviour;

/* The caller frees each one's outcomes. */
void behaviours_by_axioms(const litmus *program, litmus_behaviour allowed[AXIOM_SETS]);

#endif
