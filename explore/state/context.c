#include "explore/state/context.h"

#include "engine/object_programs.h"
#include "engine/registry.h"
#include "spec/spec.h"

/* A set's contents must fit the bits of a word. */
enum { MAX_NAMED_KEYS = 64, MAX_PLANS = 4000, VERSIONS_PER_OPERATION = 12 };

unsigned menu_place(search_context *self, operation op) {
    ARRAY_EACH(known, &self->menu)
        if (known->code == op.code && known->key == op.key)
            return (unsigned)(known - self->menu.items);
    ARRAY_PUSH(&self->menu, op);
    return (unsigned)self->menu.count - 1;
}

/* Threads are symmetric exactly where they share a plan. */
static unsigned plan_for(search_context *self, unsigned first, unsigned count, unsigned then,
                         bool shared) {
    ARRAY_EACH(known, &self->plans)
        if (shared && known->first == first && known->count == count && known->then == then)
            return (unsigned)(known - self->plans.items);
    ARRAY_PUSH(&self->plans, (plan){(uint16_t)first, (uint16_t)count, (uint16_t)then,
                                    (uint16_t)(self->plans.items[then].length + 1)});
    return (unsigned)self->plans.count - 1;
}

static bool plan_scenario(search_context *self, const scenario *scene, bool shared, problem *why) {
    size_t operations = 0;
    ARRAY_EACH(given, &scene->programs)
        operations += given->count;
    if (scene->programs.count > MAX_SEARCH_THREADS)
        return FAIL(why, "an exhaustive search takes at most %d threads", MAX_SEARCH_THREADS);
    if (operations > MAX_PLANS)
        return FAIL(why, "an exhaustive search takes at most %d operations", MAX_PLANS);
    ARRAY_EACH(given, &scene->programs) {
        unsigned *first = &self->first_plans[self->threads++];
        for (size_t i = given->count; i-- > 0;)
            *first = plan_for(self, menu_place(self, given->items[i]), 1, *first, shared);
    }
    return true;
}

static bool is_within(const char *name, unsigned number, unsigned most, problem *why) {
    return (number >= 1 && number <= most) ||
           FAIL(why, "an exhaustive search takes 1 to %u %s, not %u", most, name, number);
}

/* Each place of each program has a value of its own, so only a lock's threads share their plans. */
static void plan_object(search_context *self, const search_options *options, bool shared) {
    object_load load = object_load_of(&self->start, options->threads);
    size_t length = program_length(load.algorithm, options->operations);
    for (; self->threads < options->threads; self->threads++) {
        plan places[2 * MAX_SEARCH_OPERATIONS];
        for (size_t place = 0; place < length; place++) {
            program choices = object_choices(&load, self->threads, place);
            unsigned first = (unsigned)self->menu.count;
            if (choices.count == 1)
                first = menu_place(self, choices.items[0]);
            for (size_t i = 0; choices.count > 1 && i < choices.count; i++)
                ARRAY_PUSH(&self->menu, choices.items[i]);
            places[place] = (plan){(uint16_t)first, .count = (uint16_t)choices.count};
            ARRAY_FREE(&choices);
        }
        unsigned *first = &self->first_plans[self->threads];
        for (size_t place = length; place-- > 0;)
            *first = plan_for(self, places[place].first, places[place].count, *first, shared);
    }
}

static bool plan_bounds(search_context *self, const search_options *options, bool shared,
                        problem *why) {
    if (!is_within("threads", options->threads, MAX_SEARCH_THREADS, why) ||
        !is_within("operations a thread", options->operations, MAX_SEARCH_OPERATIONS, why) ||
        !is_within("keys", options->keys, MAX_SEARCH_KEYS, why))
        return false;
    if (has_program_rules(self->start.algorithm)) {
        plan_object(self, options, shared);
        return true;
    }
    for (cset_key key = 1; key <= options->keys; key++)
        for (size_t i = 0; operation_at(self->start.algorithm, i); i++) {
            const cset_operation *code = operation_at(self->start.algorithm, i);
            menu_place(self, (operation){code, code->takes_key ? key : 0});
        }
    for (; self->threads < options->threads; self->threads++) {
        unsigned *first = &self->first_plans[self->threads];
        for (unsigned i = 0; i < options->operations; i++)
            *first = plan_for(self, 0, (unsigned)self->menu.count, *first, shared);
    }
    return true;
}

/* An operation beyond the set's three may touch keys that it does not name. */
static bool gather_keys(search_context *self, problem *why) {
    bool couples_keys = false;
    ARRAY_EACH(op, &self->menu) {
        couples_keys |= op_kind_named(op->code->name) == OP_OTHER;
        if (op->code->takes_key)
            ARRAY_PUSH(&self->keys, op->key);
    }
    sort_keys(&self->keys);
    ARRAY_COPY(&self->all_keys, &self->keys);
    ARRAY_EACH(key, &self->start.initial) {
        ARRAY_PUSH(&self->all_keys, *key);
        if (couples_keys)
            ARRAY_PUSH(&self->keys, *key);
    }
    sort_keys(&self->keys);
    sort_keys(&self->all_keys);
    return self->keys.count <= MAX_NAMED_KEYS ||
           FAIL(why, "an exhaustive search takes operations on at most %d keys", MAX_NAMED_KEYS);
}

bool search_context_init(search_context *self, const search_options *options, problem *why) {
    *self = (search_context){.start = setup_copy(&options->scene.start),
                             .outcomes = options->outcomes,
                             .memory_limit = options->bytes,
                             .weak_budget = options->weak_budget};
    pool_init(&self->parts);
    types_init(&self->types);
    ARRAY_PUSH(&self->plans, (plan){0});
    bool fixed = options->scene.programs.count > 0;
    bool shared = !(options->without & REDUCE_SYMMETRY);
    if (!fixed && !options->given_initial)
        self->start.initial.count = 0;
    if (!(fixed ? plan_scenario(self, &options->scene, shared, why)
                : plan_bounds(self, options, shared, why)) ||
        !gather_keys(self, why))
        return false;
    if (!spec_of_algorithm(self->start.algorithm) && self->start.algorithm->thread_state)
        self->unjudged = "what an operation does alone depends on the state of its thread";
    if (asks_thread_id(self->start.algorithm) && !self->start.threads)
        self->start.threads = self->threads;
    size_t operations = self->all_keys.count;
    for (unsigned thread = 0; thread < self->threads; thread++)
        operations += self->plans.items[self->first_plans[thread]].length;
    self->top_version = (cset_word)operations * VERSIONS_PER_OPERATION;
    return true;
}

void search_context_free(search_context *self) {
    if (self->code)
        automaton_free(self->code);
    setup_free(&self->start);
    ARRAY_FREE(&self->menu);
    ARRAY_FREE(&self->plans);
    ARRAY_FREE(&self->keys);
    ARRAY_FREE(&self->all_keys);
    pool_free(&self->parts);
    types_free(&self->types);
}

void remember_nothing(search_context *context) {
    for (unsigned number = 0; number < context->types.count; number++) {
        node_type *type = context->types.types[number];
        for (word_type *word = type->words; word <= type->words + type->fixed_words; word++)
            word->is_read[IN_LINKED_NODE] = word->is_read[IN_LOOSE_NODE] = false;
    }
}
