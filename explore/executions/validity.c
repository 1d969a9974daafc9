/* Whether some sequential run reaches each local state. */
#include "explore/executions/parts.h"

enum { SPARE_KEYS = 2 };

static verdict look_for_shape(sequential *runs, operation op, uint64_t shape) {
    for (uint32_t state = 0; sequential_reaches(runs, state); state++) {
        const solo_run *run = sequential_run(runs, state, op, 0);
        for (size_t i = 0; run && i < run->done.states.count; i++)
            if (run->done.states.items[i].shape == shape)
                return HELD;
    }
    return sequential_is_spent(runs) ? UNKNOWN : VIOLATED;
}

/* A reader that counts can meet more nodes than the execution has keys. So before a local state is
 * called unreachable, runs with a few others are tried too, as far as the budget goes. */
static verdict look_with_more_keys(judge *self, operation op, uint64_t shape) {
    if (!self->roomier) {
        ARRAY_COPY(&self->more_keys, &self->keys);
        add_spare_keys(&self->more_keys, SPARE_KEYS);
        self->roomier = sequential_new(&self->start, &self->more_keys);
    }
    return look_for_shape(self->roomier, op, shape) == HELD ? HELD : VIOLATED;
}

/* The execution's own post-states are the likeliest to reach it, so they are tried first. */
static verdict reachability(judge *self, const timeline *line, const call *of,
                            const local_state *local) {
    uint64_t asked = hash_more(hash_more(ASK_REACHABLE, hash_operation(of->op)), local->shape);
    const map_entry *known = map_find(&self->remembered, asked);
    if (known)
        return (verdict)known->number;
    verdict found = !self->validity_afresh && has_base_point(self, line, of, local)
                        ? HELD
                        : look_for_shape(self->reachable, of->op, local->shape);
    if (found == VIOLATED)
        found = look_with_more_keys(self, of->op, local->shape);
    map_put(&self->remembered, asked)->number = found;
    return found;
}

static void tell_unreachable(const judge *self, finding *of, const timeline *line, const call *one,
                             const local_state *local) {
    text sentence = {0};
    word_local_state(&sentence, one, local);
    text_add_string(&sentence, ": a local state that no sequential run reaches");
    const key_list *tried = sequential_is_spent(self->roomier) ? &self->keys : &self->more_keys;
    for (size_t i = 0; i < tried->count; i++) {
        text_add_string(&sentence,
                        i ? ", " : ". All runs were tried whose operations take the keys ");
        word_named_value(&sentence, (named_value){.number = tried->items[i]});
    }
    text_add_string(&sentence, ".");
    show_accesses(of, line->calls, one, local->actions);
    tell_violation(of, local->event, local->at, &sentence);
}

finding check_validity(judge *self, const timeline *line) {
    finding result = {0};
    ARRAY_EACH(one, line->calls)
        ARRAY_EACH(local, &one->states)
            if (!local->condition && note_case(&result, reachability(self, line, one, local)))
                tell_unreachable(self, &result, line, one, local);
    return result;
}
