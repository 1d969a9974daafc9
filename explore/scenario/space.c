#include "explore/scenario/space.h"

#include "base/map.h"
#include "engine/registry.h"
#include "explore/scenario/scope.h"
#include "explore/traced/names.h"
#include "spec/spec.h"

enum { MAX_KEYS = 7 };
#define MAX_NUMBERS 1e12

static bool has_new_shape(const setup *start, map *shapes) {
    problem ignored;
    machine *built = machine_new(start, (event_sink){0}, &ignored);
    bool is_new =
        !built ||
        !map_put(shapes, hash_heap_shape(machine_heap(built), machine_root(built)))->number++;
    machine_free(built);
    return is_new;
}

/* Each set grows from a smaller one, so the small ones come first. */
static void add_initial_sets(scenario_space *self, const setup *empty, unsigned keys) {
    bool any_order = structures[empty->algorithm->structure].order_shapes;
    map shapes = {0};
    size_t first = self->setups.count;
    ARRAY_PUSH(&self->setups, setup_copy(empty));
    for (size_t i = first; takes_initial_keys(empty->algorithm) && i < self->setups.count; i++)
        for (int64_t key = 1; key <= keys; key++) {
            setup larger = setup_copy(&self->setups.items[i]);
            bool fits = may_insert_next(&larger, key, any_order);
            ARRAY_PUSH(&larger.initial, key);
            if (fits && (!any_order || has_new_shape(&larger, &shapes)))
                ARRAY_PUSH(&self->setups, larger);
            else
                setup_free(&larger);
        }
    map_free(&shapes);
}

static void add_setups(scenario_space *self, const search_options *options) {
    setup empty = options->scene.start;
    if (!options->given_initial)
        empty.initial = (key_list){0};
    first_heights(&empty, options->keys, tallest_in(options));
    do {
        if (options->given_initial)
            ARRAY_PUSH(&self->setups, setup_copy(&empty));
        else
            add_initial_sets(self, &empty, options->keys);
    } while (next_heights(&empty, options->keys, tallest_in(options)));
}

static program all_operations(const cset_algorithm *algorithm, unsigned count) {
    key_list keys = {0};
    for (int64_t key = 1; key <= count; key++)
        ARRAY_PUSH(&keys, key);
    program all = possible_operations(algorithm, &keys, false);
    program readers = possible_operations(algorithm, &keys, true);
    ARRAY_EACH(reader, &readers)
        ARRAY_PUSH(&all, *reader);
    ARRAY_FREE(&readers);
    ARRAY_FREE(&keys);
    return all;
}

bool scenario_space_init(scenario_space *self, const search_options *options, problem *why) {
    *self = (scenario_space){.threads = options->threads, .operations = options->operations};
    if (is_lock(options->scene.start.algorithm))
        return FAIL(why, "a lock's operations cannot be combined freely; give them with --thread");
    if (options->keys > MAX_KEYS && !options->given_initial)
        return FAIL(why, "every initial set of more than %d keys is too many", MAX_KEYS);
    self->choices = all_operations(options->scene.start.algorithm, options->keys);
    add_setups(self, options);
    double numbers = (double)self->setups.count;
    self->programs = self->per_setup = 1;
    for (unsigned i = 0; i < self->threads * self->operations && numbers <= MAX_NUMBERS; i++) {
        numbers *= (double)self->choices.count;
        self->per_setup *= self->choices.count;
        self->programs *= i < self->operations ? self->choices.count : 1;
    }
    if (numbers <= MAX_NUMBERS)
        return true;
    scenario_space_free(self);
    return FAIL(why, "there are too many scenarios within these bounds");
}

void scenario_space_free(scenario_space *self) {
    ARRAY_EACH(start, &self->setups)
        setup_free(start);
    ARRAY_FREE(&self->setups);
    ARRAY_FREE(&self->choices);
}

bool scenario_numbered(const scenario_space *self, uint64_t number, scenario *found) {
    bool symmetric = !asks_thread_id(self->setups.items->algorithm);
    for (uint64_t rest = number % self->per_setup; symmetric && rest; rest /= self->programs)
        if (rest % self->programs < rest / self->programs % self->programs)
            return false;
    *found = (scenario){.start = setup_copy(&self->setups.items[number / self->per_setup])};
    ARRAY_RESIZE(&found->programs, self->threads);
    for (unsigned thread = self->threads; thread-- > 0;) {
        program *own = &found->programs.items[thread];
        ARRAY_RESIZE(own, self->operations);
        for (unsigned i = self->operations; i-- > 0; number /= self->choices.count)
            own->items[i] = self->choices.items[number % self->choices.count];
    }
    return true;
}
