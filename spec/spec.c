/* The table of specifications. */
#include "spec/spec.h"

#include <string.h>

static const spec *const specs[] = {&set_spec, &queue_spec, &stack_spec, &counter_spec, &lock_spec};
static ARRAY(const spec *) registered;

void spec_register(const spec *made) {
    ARRAY_PUSH(&registered, made);
}

const spec *spec_named(const char *name) {
    for (size_t i = 0; i < COUNT_OF(specs); i++)
        if (strcmp(specs[i]->name, name) == 0)
            return specs[i];
    for (size_t i = registered.count; i-- > 0;)
        if (strcmp(registered.items[i]->name, name) == 0)
            return registered.items[i];
    return NULL;
}

static spec_state no_state(const key_list *keys) {
    (void)keys;
    return (spec_state){0};
}

const spec *spec_of_trace(const trace_header *header) {
    static const spec unknown = {.initial_state = no_state};
    const char *name = trace_header_spec(header);
    const spec *named = name ? spec_named(name) : &set_spec;
    return named ? named : &unknown;
}

static const cset_operation *row_named(const cset_operation *rows, const char *name) {
    while (rows && rows->name && strcmp(rows->name, name) != 0)
        rows++;
    return rows && rows->name ? rows : NULL;
}

static const cset_operation *code_named(const cset_algorithm *algorithm, const char *name) {
    const cset_operation *code = row_named(algorithm->set_operations, name);
    return code ? code : row_named(algorithm->operations, name);
}

/* A further operation of a set, a queue or a stack is judged by its own code, run on an object
 * that is built with the state's keys. No other can be built from a state. */
bool spec_suits(const spec *self, const cset_algorithm *algorithm, problem *why) {
    for (const cset_operation *row = self->operations;
         row < self->operations + self->operation_count; row++) {
        const cset_operation *code = code_named(algorithm, row->name);
        if (!code && spec_requires(self, row))
            return FAIL(why, "it has no operation %s", row->name);
        if (code && code->takes_key != row->takes_key)
            return FAIL(why, "its %s must take %s argument", row->name,
                        row->takes_key ? "an" : "no");
    }
    bool admits_more = (self->is_per_key || holds_values(self));
    for (size_t i = 0; i < 2 && !admits_more; i++)
        for (const cset_operation *code = i ? algorithm->operations : algorithm->set_operations;
             code && code->name; code++)
            if (!spec_operation_named(self, code->name))
                return FAIL(why, "the specification has no operation %s", code->name);
    return true;
}

const spec *spec_fitting(const cset_algorithm *algorithm) {
    if (algorithm->set_operations)
        return &set_spec;
    problem ignored;
    for (size_t i = 1; i < COUNT_OF(specs); i++)
        if (code_named(algorithm, specs[i]->operations->name) &&
            spec_suits(specs[i], algorithm, &ignored))
            return specs[i];
    return NULL;
}

const spec *spec_of_algorithm(const cset_algorithm *algorithm) {
    if (algorithm->spec)
        return spec_named(algorithm->spec);
    return algorithm->set_operations || algorithm->plain ? spec_fitting(algorithm) : NULL;
}

const spec *kind_of_algorithm(const cset_algorithm *algorithm) {
    const spec *named = spec_of_algorithm(algorithm);
    return named && named->like ? named->like : named;
}

bool has_contents(const cset_algorithm *algorithm) {
    const spec *named = spec_of_algorithm(algorithm);
    return named && named->read_state;
}

bool is_lock(const cset_algorithm *algorithm) {
    const spec *named = spec_of_algorithm(algorithm);
    return named && named->in_rounds;
}

cset_result spec_result(const cset_algorithm *algorithm, const cset_operation *code,
                        cset_result given) {
    const spec *named = spec_of_algorithm(algorithm);
    const cset_operation *row =
        named && named->meaning ? spec_operation_named(named, code->name) : NULL;
    return row ? named->meaning(named, row, given) : given;
}

const cset_operation *spec_operation_named(const spec *self, const char *name) {
    for (size_t i = 0; name && i < self->operation_count; i++)
        if (strcmp(self->operations[i].name, name) == 0)
            return &self->operations[i];
    return NULL;
}

bool spec_states_equal(const spec_state *one, const spec_state *other) {
    return one->count == other->count &&
           (!one->count || memcmp(one->items, other->items, one->count * sizeof(int64_t)) == 0);
}

bool spec_state_has(const spec *self, const spec_state *state, const spec_state *contents) {
    return self->has ? self->has(self, state, contents) : spec_states_equal(state, contents);
}
