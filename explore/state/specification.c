#include "explore/state/specification.h"

#include <assert.h>

#include "engine/registry.h"

typedef struct {
    const spec *named;
    const cset_algorithm *algorithm;
    search_state *idle;
    move_result last;
} contents_reader;

static bool run_to_read(void *context, spec_call made, cset_result *result) {
    contents_reader *self = context;
    operation op = {self->algorithm->set_operations
                        ? &self->algorithm->set_operations[OP_SEARCH]
                        : operation_named(self->algorithm, made.operation->name),
                    made.argument};
    self->last = state_run_alone(self->idle, op, result);
    return self->last == MOVE_RETURNED;
}

move_result read_contents(const search_context *context, search_state *idle, spec_state *contents) {
    const cset_algorithm *algorithm = context->start.algorithm;
    contents_reader reader = {spec_of_algorithm(algorithm), algorithm, idle, MOVE_RETURNED};
    if (own_check_of(algorithm))
        reader.last =
            state_run_alone(idle, (operation){own_check_of(algorithm), 0}, &(cset_result){0});
    if (has_contents(algorithm) && reader.last == MOVE_RETURNED)
        reader.named->read_state(&context->all_keys, run_to_read, &reader, contents);
    return reader.last;
}

static bool run_on_heap(own_code_spec *self, spec_state *state, operation op, cset_result *result) {
    assert(state->count == 1);
    state_load_idle(self->scratch, (pool_id)state->items[0]);
    if (state_run_alone(self->scratch, op, result) != MOVE_RETURNED)
        return false;
    packed_state after;
    state_pack(self->scratch, after.parts, NULL);
    state->items[0] = after.parts[PART_LINKED];
    return true;
}

static bool run_on_keys(own_code_spec *self, spec_state *state, operation op, cset_result *result) {
    setup start = self->context->start;
    start.initial = *state;
    problem ignored;
    machine *built = machine_new(&start, (event_sink){0}, &ignored);
    bool imported = built && state_import(self->scratch, built);
    machine_free(built);
    state->count = 0;
    return imported && state_run_alone(self->scratch, op, result) == MOVE_RETURNED &&
           read_contents(self->context, self->scratch, state) == MOVE_RETURNED;
}

static bool apply_own_code(const spec *own, spec_state *state, spec_call made,
                           cset_result *result) {
    own_code_spec *self = own->context;
    const spec *named = self->named;
    const cset_operation *row = named ? spec_operation_named(named, made.operation->name) : NULL;
    if (row && (spec_requires(named, row) || !named->is_per_key))
        return named->apply(named, state, (spec_call){row, made.argument}, result);
    if (!self->scratch)
        self->scratch = state_new(self->context);
    operation op = {made.operation, made.argument};
    return named ? run_on_keys(self, state, op, result) : run_on_heap(self, state, op, result);
}

void own_code_init(own_code_spec *self, search_context *context) {
    *self = (own_code_spec){{.apply = apply_own_code, .context = self},
                            spec_of_algorithm(context->start.algorithm),
                            .context = context};
}

spec_state own_code_initial_state(const own_code_spec *self, const setup *start, pool_id linked) {
    if (self->named)
        return self->named->initial_state(&start->initial);
    spec_state packed = {0};
    ARRAY_PUSH(&packed, linked);
    return packed;
}
