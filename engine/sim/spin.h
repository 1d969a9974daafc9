/* Notices that a thread, left alone, would go round a loop for ever: it has come back to a state
 * that it was in before, and memory is as it was then. */
#ifndef ENGINE_SIM_SPIN_H
#define ENGINE_SIM_SPIN_H

#include "algos/cset/request.h"
#include "base/intern.h"
#include "base/memory.h"

/* Brent's cycle finding: one remembered state, replaced at doubling intervals. */
typedef struct {
    uint64_t state, changes, since, interval;
    unsigned laps;
    bool waited;
} cycle_finder;

typedef struct {
    symbol at;
    cset_word depth;
    uint64_t state;
} loop_entry;

/* A zeroed watch is ready. */
typedef struct {
    uint64_t local; /* a hash of all that the operation still knows */
    ARRAY(loop_entry) loops;
    uint64_t stored;  /* cancels out when the thread undoes its own stores */
    uint64_t changes; /* how many it has made that others could see */
    uint64_t steps;   /* since it was last disturbed */
    cycle_finder by_rounds, by_stack;
    bool spinning;
    bool quiet; /* its loop changes nothing, even for a moment */
} spin_watch;

void spin_begin_operation(spin_watch *watch);
/* Another thread has changed memory, so all that was noticed is void. */
void spin_disturb(spin_watch *watch);
void spin_note_answer(spin_watch *watch, const cset_request *request, symbol at, cset_word answer);
void spin_note_store(spin_watch *watch, cset_word address, cset_word before, cset_word after);
/* After each step. The stack is what shows a loop that is not written with LOOP. */
void spin_note_step(spin_watch *watch, const cset_request *next, cset_variable stack);
void spin_free(spin_watch *watch);

#endif
