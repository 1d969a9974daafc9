#include "explore/state/final_state.h"

#include "explore/state/specification.h"

enum { MAX_REPEATS = 32 };

/* What one operation did when it was repeated on the final state. */
typedef struct {
    operation op;
    cset_result results[MAX_REPEATS];
    unsigned returned;
    bool then_faulted;
} repetition;

static unsigned repeats_to_drain(const search_context *context) {
    size_t elements = context->all_keys.count;
    for (unsigned thread = 0; thread < context->threads; thread++)
        elements += context->plans.items[context->first_plans[thread]].length;
    return elements < MAX_REPEATS ? (unsigned)elements + 1 : MAX_REPEATS;
}

static repetition repeat(search_state *idle, operation op, unsigned times) {
    repetition done = {.op = op};
    move_result moved = MOVE_RETURNED;
    while (done.returned < times &&
           (moved = state_run_alone(idle, op, &done.results[done.returned])) == MOVE_RETURNED)
        done.returned++;
    done.then_faulted = moved == MOVE_FAULTED;
    return done;
}

/* How many of the runs go the same way from that state. One that fails there too is explained. */
static unsigned count_explained(const spec *own, const spec_state *from, const repetition *done) {
    spec_state state;
    ARRAY_COPY(&state, from);
    unsigned count = 0;
    for (; count < done->returned + done->then_faulted; count++) {
        cset_result result;
        bool enabled = own->apply(own, &state, (spec_call){done->op.code, done->op.key}, &result);
        if (count == done->returned ? enabled
                                    : !enabled || result.kind != done->results[count].kind ||
                                          result.number != done->results[count].number)
            break;
    }
    ARRAY_FREE(&state);
    return count;
}

static final_reading read_with(own_code_spec *own, const pool_id *parts, operation op) {
    state_load(own->scratch, parts);
    repetition done =
        repeat(own->scratch, op, op.code->read_only ? 1 : repeats_to_drain(own->context));
    unsigned most = 0, all = done.returned + done.then_faulted;
    spec_state state;
    for (size_t i = 0; most < all && history_state(own->context, parts[PART_HISTORY], i, &state);
         i++) {
        unsigned explained = count_explained(&own->spec, &state, &done);
        most = explained > most ? explained : most;
    }
    return (final_reading){op, most < all ? most + 1 : 0,
                           most < done.returned ? LINEARIZABILITY : MEMORY_SAFETY};
}

final_reading read_final_state(search_context *context, search_state *scratch,
                               const pool_id *parts) {
    final_reading found = {0};
    int64_t linked = parts[PART_LINKED], any_key = 1;
    if (!parts[PART_HISTORY] || context->unjudged ||
        (!spec_of_algorithm(context->start.algorithm) &&
         history_allows(context, parts[PART_HISTORY], &(spec_state){&linked, 1, 0})))
        return found;
    own_code_spec own;
    own_code_init(&own, context);
    own.scratch = scratch;
    key_list keys = context->all_keys.count ? context->all_keys : (key_list){&any_key, 1, 0};
    for (int read_only = 1; read_only >= 0 && !found.times; read_only--) {
        program tried = possible_operations(context->start.algorithm, &keys, read_only);
        for (size_t i = 0; i < tried.count && !found.times; i++)
            found = read_with(&own, parts, tried.items[i]);
        ARRAY_FREE(&tried);
    }
    return found;
}
