#include "explore/state/specification.h"

#include "explore/state/state_parts.h"

void spec_rest(specification *self) {
    if (self->scratch)
        state_rest(self->scratch);
}

void spec_free(specification *self) {
    state_free(self->scratch);
    ARRAY_EACH(known, &self->known)
        map_free(known);
    ARRAY_FREE(&self->known);
    ARRAY_FREE(&self->runs);
}

uint64_t key_bit(const search_context *context, cset_key key) {
    ARRAY_EACH(known, &context->keys)
        if (*known == key)
            return (uint64_t)1 << (known - context->keys.items);
    return 0;
}

uint64_t spec_begin(specification *self, const setup *start, pool_id linked) {
    uint64_t contents = 0;
    ARRAY_EACH(key, &start->initial)
        contents |= key_bit(self->context, *key);
    return start->algorithm->set_operations ? contents : linked;
}

static void load_structure(specification *self, pool_id linked) {
    packed_state state = {{[PART_LINKED] = linked}};
    thread_head idle = {0};
    for (unsigned thread = 0; thread < self->context->threads; thread++)
        state.parts[PART_THREADS + thread] =
            pool_add(&self->context->parts, &idle, sizeof idle / sizeof(uint64_t));
    state_load(self->scratch, state.parts);
}

static sequential_result run_on_object(specification *self, uint64_t state, operation op) {
    sequential_result run = {0};
    packed_state after;
    load_structure(self, (pool_id)state);
    run.ends = state_run_alone(self->scratch, op, &run.result) == MOVE_RETURNED;
    if (run.ends) {
        state_pack(self->scratch, after.parts, NULL);
        run.state = after.parts[PART_LINKED];
    }
    return run;
}

static bool build_set(specification *self, uint64_t contents) {
    setup start = setup_copy(&self->context->start);
    start.initial.count = 0;
    ARRAY_EACH(key, &self->context->keys)
        if (contents & key_bit(self->context, *key))
            ARRAY_PUSH(&start.initial, *key);
    problem ignored;
    machine *built = machine_new(&start, (event_sink){0}, &ignored);
    bool imported = built && state_import(self->scratch, built);
    machine_free(built);
    setup_free(&start);
    return imported;
}

static sequential_result run_on_set(specification *self, uint64_t state, operation op) {
    const cset_operation *search_code = &self->context->start.algorithm->set_operations[OP_SEARCH];
    sequential_result run = {0};
    run.ends =
        build_set(self, state) && state_run_alone(self->scratch, op, &run.result) == MOVE_RETURNED;
    ARRAY_EACH(key, &self->context->keys) {
        cset_result found = {0};
        run.ends = run.ends && state_run_alone(self->scratch, (operation){search_code, *key},
                                               &found) == MOVE_RETURNED;
        run.state |= found.number ? key_bit(self->context, *key) : 0;
    }
    return run;
}

static const sequential_result *own_run(specification *self, uint64_t state, unsigned menu_place) {
    if (!self->scratch) {
        self->scratch = state_new(self->context);
        ARRAY_RESIZE(&self->known, self->context->menu.count);
    }
    map_entry *known = map_put(&self->known.items[menu_place], state);
    if (!known->number) {
        operation op = self->context->menu.items[menu_place];
        ARRAY_PUSH(&self->runs, self->context->start.algorithm->set_operations
                                    ? run_on_set(self, state, op)
                                    : run_on_object(self, state, op));
        known->number = self->runs.count;
    }
    return &self->runs.items[known->number - 1];
}

bool spec_apply(specification *self, uint64_t *state, unsigned menu_place, cset_result *result) {
    operation op = self->context->menu.items[menu_place];
    const cset_operation *three = self->context->start.algorithm->set_operations;
    for (op_kind kind = 0; three && kind < OP_OTHER; kind++) {
        if (op.code != &three[kind])
            continue;
        uint64_t bit = key_bit(self->context, op.key);
        *result = BOOLEAN_RESULT(((*state & bit) != 0) != (kind == OP_INSERT));
        *state = kind == OP_INSERT ? *state | bit : kind == OP_DELETE ? *state & ~bit : *state;
        return true;
    }
    const sequential_result *run = own_run(self, *state, menu_place);
    *state = run->state;
    *result = run->result;
    return run->ends;
}
