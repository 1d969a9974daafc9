/* Validity: some sequential run reaches each local state of each operation.
 *
 * A reader that reads an array's index before the slot is written returns garbage that no
 * sequential run returns, and is invalid. Unlike a base point, the run may start from any
 * reachable state, so states are searched breadth first, and local states are compared by shape
 * and not by nodes' names. */
#include "explore/executions/base_points.h"
#include "explore/executions/witness.h"
#include "report/wording.h"

enum { SPARE_KEYS = 2 };

static verdict look_for_shape(sequential *runs, operation op, uint64_t shape) {
    for (uint32_t state = 0; sequential_reaches(runs, state); state++) {
        const solo_run *run = sequential_run(runs, state, op, 0);
        for (size_t i = 0; run && i < run->done.states.count; i++)
            if (run->done.states.items[i].shape == shape)
                return HELD;
    }
    return sequential_over_budget(runs) ? UNKNOWN : VIOLATED;
}

/* A reader that counts can meet more nodes than the execution has keys. So before a local state is
 * called unreachable, runs with a few others are tried too. */
static verdict look_with_more_keys(execution_checker *self, operation op, uint64_t shape) {
    if (!self->with_more_keys) {
        ARRAY_COPY(&self->more_keys, &self->keys);
        add_spare_keys(&self->more_keys, SPARE_KEYS);
        self->with_more_keys = sequential_new(&self->start, &self->more_keys);
    }
    return look_for_shape(self->with_more_keys, op, shape);
}

/* The execution's own post-states are the likeliest to reach it, so they are tried first. */
static verdict reachability(execution_checker *self, const execution *run, const call *of,
                            const local_state *local) {
    uint64_t asked = hash_more(hash_more(VALIDITY, hash_operation(of->op)), local->shape);
    const map_entry *known = map_find(&self->memo, asked);
    if (known)
        return (verdict)known->number;
    verdict found = !self->validity_without_base_points && has_base_point(self, run, of, local)
                        ? HELD
                        : look_for_shape(self->reachable, of->op, local->shape);
    if (found == VIOLATED)
        found = look_with_more_keys(self, of->op, local->shape);
    map_put(&self->memo, asked)->number = found;
    return found;
}

static void explain_unreachable(const execution_checker *self, finding *of, const execution *run,
                                const call *one, const local_state *local) {
    text sentence = {0};
    word_local_state(&sentence, one, local);
    text_add_string(&sentence, ": a local state that no sequential run reaches");
    const key_list *tried = &self->more_keys;
    for (size_t i = 0; i < tried->count; i++) {
        text_add_string(&sentence,
                        i ? ", " : ". All runs were tried whose operations take the keys ");
        word_key(&sentence, tried->items[i]);
    }
    text_add_string(&sentence, ".");
    show_accesses(of, run->calls, one, local->actions);
    set_witness(of, local->event, local->at, &sentence);
}

finding check_validity(execution_checker *self, const execution *run) {
    finding result = {0};
    ARRAY_EACH(one, run->calls)
        ARRAY_EACH(local, &one->states)
            if (!local->condition && note_case(&result, reachability(self, run, one, local)))
                explain_unreachable(self, &result, run, one, local);
    return result;
}
