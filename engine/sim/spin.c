#include "engine/sim/spin.h"

/* SP2 knows a spin without WAIT by its ninth look, so the trace must show that many. */
enum { LAPS_WITHOUT_WAIT = 9 };

void spin_disturb(spin_watch *watch) {
    watch->by_rounds = watch->by_stack = (cycle_finder){0};
    watch->steps = 0;
    watch->spinning = false;
}

void spin_begin_operation(spin_watch *watch) {
    watch->local = 0;
    watch->loops.count = 0;
    spin_disturb(watch);
}

static void look_for_cycle(spin_watch *watch, cycle_finder *finder, uint64_t local) {
    uint64_t state = local ^ watch->stored;
    if (finder->interval && state == finder->state) {
        finder->since = 0;
        if (++finder->laps >= LAPS_WITHOUT_WAIT || finder->waited) {
            watch->spinning = true;
            watch->quiet = watch->changes == finder->changes;
        }
    } else if (++finder->since > finder->interval) {
        *finder = (cycle_finder){state, watch->changes, .interval = finder->interval * 2 + 1};
    }
}

static uint64_t *entry_state(spin_watch *watch, symbol at, cset_word depth) {
    ARRAY_EACH(loop, &watch->loops)
        if (loop->at == at && loop->depth == depth)
            return &loop->state;
    ARRAY_PUSH(&watch->loops, (loop_entry){at, depth, 0});
    return &ARRAY_LAST(&watch->loops).state;
}

void spin_note_mark(spin_watch *watch, const cset_request *request, symbol at, cset_word answer) {
    if (request->action == CSET_DO_WAIT) {
        watch->by_rounds.waited = watch->by_stack.waited = true;
    } else if (request->action == CSET_DO_ENTER_LOOP) {
        *entry_state(watch, at, answer) = watch->local;
    } else if (request->action == CSET_DO_ROUND) {
        const cset_word *variables = request->detail;
        watch->local = *entry_state(watch, at, request->expect);
        for (cset_word i = 0; i < request->value; i++)
            spin_note_answer(watch, variables[i]);
        look_for_cycle(watch, &watch->by_rounds, watch->local);
    }
}

void spin_note_store(spin_watch *watch, cset_word address, cset_word before, cset_word after) {
    watch->stored ^= hash_more((uint64_t)address, (uint64_t)before) ^
                     hash_more((uint64_t)address, (uint64_t)after);
}

void spin_note_stack(spin_watch *watch, const cset_request *next, cset_variable stack) {
    cset_word asked[] = {next->action, next->address, next->value, next->expect};
    uint64_t local =
        hash_more(hash_bytes(asked, sizeof asked), hash_bytes(stack.start, stack.size));
    look_for_cycle(watch, &watch->by_stack, local);
}

void spin_free(spin_watch *watch) {
    ARRAY_FREE(&watch->loops);
}
