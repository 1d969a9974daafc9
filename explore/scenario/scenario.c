#include "explore/scenario/scenario.h"

#include "engine/registry.h"
#include "spec/spec.h"

scenario scenario_copy(const scenario *from) {
    scenario copy = {.start = setup_copy(&from->start)};
    ARRAY_RESIZE(&copy.programs, from->programs.count);
    for (size_t thread = 0; thread < copy.programs.count; thread++)
        ARRAY_COPY(&copy.programs.items[thread], &from->programs.items[thread]);
    return copy;
}

void scenario_free(scenario *self) {
    setup_free(&self->start);
    ARRAY_EACH(given, &self->programs)
        ARRAY_FREE(given);
    ARRAY_FREE(&self->programs);
}

void scenario_add_searches(scenario *self, const key_list *keys) {
    if (!self->programs.count)
        ARRAY_PUSH(&self->programs, (program){0});
    const cset_algorithm *algorithm = self->start.algorithm;
    const spec *kind = kind_of_algorithm(algorithm);
    if (holds_values(kind) || kind == &counter_spec) {
        size_t row = holds_values(kind) ? REMOVE_VALUE : GET_COUNT;
        for (size_t i = 0; i <= keys->count; i++)
            ARRAY_PUSH(&self->programs.items[0],
                       {operation_named(algorithm, kind->operations[row].name), 0});
        return;
    }
    ARRAY_EACH(key, keys)
        ARRAY_PUSH(&self->programs.items[0], {operation_named(algorithm, "search"), *key});
}

void scenario_complete_rounds(scenario *self) {
    const char *release = lock_spec.operations[RELEASE_LOCK].name;
    ARRAY_EACH(own, &self->programs)
        if (own->count % 2)
            ARRAY_PUSH(own, {operation_named(self->start.algorithm, release), 0});
}

recording *scenario_begin(const scenario *self, problem *why) {
    setup start = self->start;
    if (!start.threads && asks_thread_id(start.algorithm))
        start.threads = (uint32_t)self->programs.count;
    recording *run = recording_new(&start, why);
    for (size_t thread = 0; run && thread < self->programs.count; thread++)
        ARRAY_EACH(op, &self->programs.items[thread])
            recording_give(run, (uint32_t)thread + 1, *op);
    return run;
}

counterexample counterexample_copy(const counterexample *from) {
    counterexample copy = *from;
    copy.scene = scenario_copy(&from->scene);
    ARRAY_COPY(&copy.steps, &from->steps);
    ARRAY_COPY(&copy.cycle, &from->cycle);
    return copy;
}

void counterexample_free(counterexample *self) {
    scenario_free(&self->scene);
    ARRAY_FREE(&self->steps);
    ARRAY_FREE(&self->cycle);
}

program possible_operations(const cset_algorithm *algorithm, const key_list *keys, bool read_only) {
    program all = {0};
    for (size_t i = 0; operation_at(algorithm, i); i++) {
        const cset_operation *code = operation_at(algorithm, i);
        for (size_t k = 0; code->read_only == read_only && k < (code->takes_key ? keys->count : 1);
             k++)
            ARRAY_PUSH(&all, (operation){code, code->takes_key ? keys->items[k] : 0});
    }
    return all;
}

key_list keys_of(const scenario *scene) {
    key_list keys;
    ARRAY_COPY(&keys, &scene->start.initial);
    ARRAY_EACH(own, &scene->programs) {
        ARRAY_EACH(op, own) {
            if (op->code->takes_key)
                ARRAY_PUSH(&keys, op->key);
        }
    }
    sort_keys(&keys);
    return keys;
}
