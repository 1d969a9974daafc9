#include "explore/bfs/starts.h"

#include "engine/object_programs.h"
#include "engine/registry.h"
#include "explore/scenario/scope.h"

/* Takes the setup. */
static bool add_start(start_list *self, search_state *scratch, setup start, problem *why) {
    machine *built = machine_new(&start, (event_sink){0}, why);
    bool added = built && (state_import(scratch, built) || FAIL(why, "%s", state_cutoff(scratch)));
    machine_free(built);
    packed_state state;
    if (added)
        state_pack(scratch, state.parts, NULL);
    if (added && states_add(&self->states, state.parts) == self->setups.count)
        ARRAY_PUSH(&self->setups, start);
    else
        setup_free(&start);
    return added;
}

/* An insert that fails here is left for the search to find, from the start before it. Another
 * object's may rightly wait, as when it is full. */
static void add_larger(start_list *self, search_state *scratch, size_t smaller,
                       const key_list *keys) {
    bool any_order = structures[self->setups.items[0].algorithm->structure].order_shapes;
    ARRAY_EACH(key, keys) {
        if (!may_insert_next(&self->setups.items[smaller], *key, any_order))
            continue;
        setup larger = setup_copy(&self->setups.items[smaller]);
        problem why;
        ARRAY_PUSH(&larger.initial, *key);
        if (!add_start(self, scratch, larger, &why) && larger.algorithm->set_operations &&
            !self->left_out)
            self->left_out = intern(why.message);
    }
}

bool starts_find(start_list *self, search_context *context, budget *limits, bool grows,
                 problem *why) {
    *self = (start_list){0};
    states_clear(&self->states, state_width(context), 0);
    search_state *scratch = state_new(context);
    bool built = add_start(self, scratch, setup_copy(&context->start), why);
    grows &= takes_initial_keys(context->start.algorithm) &&
             !has_program_rules(context->start.algorithm);
    for (size_t i = 0; grows && i < self->setups.count && budget_check(limits, context); i++)
        add_larger(self, scratch, i, &context->keys);
    state_free(scratch);
    return built;
}

void starts_free(start_list *self) {
    ARRAY_EACH(start, &self->setups)
        setup_free(start);
    ARRAY_FREE(&self->setups);
    states_free(&self->states);
}
