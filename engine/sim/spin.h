/* Notices that a thread, left alone, would go round a loop for ever: it has come back to a state
 * that it was in before, and memory is as it was then. */
#ifndef ENGINE_SIM_SPIN_H
#define ENGINE_SIM_SPIN_H

#include "algos/cset/request.h"
#include "base/intern.h"
#include "base/map.h"
#include "base/memory.h"

/* When a stack repeats depends on the compiler, so LOOP gets ample time to tell first. */
enum { STEPS_BEFORE_STACKS = 256 };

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
static inline void spin_note_answer(spin_watch *watch, cset_word answer) {
    watch->local = hash_word(watch->local + (uint64_t)answer) + 1;
}
/* After that, for WAIT and the requests of a LOOP. It ignores any other. */
void spin_note_mark(spin_watch *watch, const cset_request *request, symbol at, cset_word answer);
void spin_note_store(spin_watch *watch, cset_word address, cset_word before, cset_word after);
/* After each step. True if it wants the stack, which shows a loop that is not written with LOOP. */
static inline bool spin_note_step(spin_watch *watch) {
    return ++watch->steps > STEPS_BEFORE_STACKS && !watch->spinning;
}
void spin_note_stack(spin_watch *watch, const cset_request *next, cset_variable stack);
void spin_free(spin_watch *watch);

#endif
