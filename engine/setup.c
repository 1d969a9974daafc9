#include "engine/setup.h"

#include <cjson/cJSON.h>
#include <string.h>

#include "algos/cset/plain.h"
#include "base/map.h"
#include "engine/order_changes.h"
#include "engine/registry.h"
#include "spec/spec.h"

setup setup_copy(const setup *start) {
    setup copy = *start;
    ARRAY_COPY(&copy.initial, &start->initial);
    return copy;
}

void setup_free(setup *start) {
    ARRAY_FREE(&start->initial);
}

bool setup_apply(setup *start, operation op) {
    key_list *keys = &start->initial;
    size_t place = 0;
    while (place < keys->count && keys->items[place] != op.key)
        place++;
    op_kind kind = op_kind_named(op.code->name);
    if (kind == OP_INSERT && place == keys->count)
        ARRAY_PUSH(keys, op.key);
    if (kind == OP_DELETE && place < keys->count)
        memmove(keys->items + place, keys->items + place + 1,
                (--keys->count - place) * sizeof *keys->items);
    return kind != OP_OTHER;
}

int setup_height(const setup *start, cset_key key) {
    if (key >= 1 && key <= CHOSEN_HEIGHTS && start->heights[key - 1])
        return start->heights[key - 1];
    return 1 + __builtin_ctzll((uint64_t)key | 1U << (CSET_MAX_HEIGHT - 1));
}

uint32_t setup_thread_id(const setup *start, uint32_t thread) {
    uint32_t main_id = start->threads ? start->threads : 2;
    uint32_t room = start->algorithm->max_threads;
    if (room && is_lock(start->algorithm)) /* where main has nothing to build or to read */
        return thread ? thread - 1 : room - 1;
    return !thread ? main_id : thread - (thread <= main_id);
}

bool asks_thread_id(const cset_algorithm *algorithm) {
    return algorithm->max_threads || (algorithm->plain && algorithm->plain->asks_thread_id);
}

const cset_operation *own_check_of(const cset_algorithm *algorithm) {
    return algorithm->plain ? algorithm->plain->check : NULL;
}

phase_source setup_phases(const setup *start) {
    if (start->phases)
        return start->phases;
    return algorithm_path(start->algorithm) ? PHASES_MARKED_AND_TESTED : PHASES_MARKED_IF_ANY;
}

memory_model usual_model_of(const cset_algorithm *algorithm) {
    memory_model model = MODEL_SC;
    if (algorithm->memory_model)
        memory_model_named(algorithm->memory_model, &model);
    return model;
}

bool setup_has_races(const setup *start) {
    return start->algorithm->plain || (start->model == MODEL_C11 && is_lock(start->algorithm));
}

bool setup_forbids_leaks(const setup *start) {
    return start->reclaim != RECLAIM_NEVER && !start->algorithm->plain;
}

bool is_lock_operation(const cset_algorithm *algorithm, operation op, size_t row) {
    return is_lock(algorithm) && strcmp(op.code->name, lock_spec.operations[row].name) == 0;
}

ordering setup_ordering(const setup *start, const cset_request *request) {
    return start->changed_orders ? changed_ordering(start->changed_orders, request)
                                 : written_ordering(request);
}

trace_header setup_header(const setup *start) {
    const cset_algorithm *algorithm = start->algorithm;
    trace_header header = {
        .algorithm = intern(algorithm->name),
        .structure = algorithm->structure,
        .more = algorithm->shape ? cJSON_Parse(algorithm->shape) : NULL,
        .phases = setup_phases(start),
    };
    const spec *named = spec_of_algorithm(algorithm);
    if (named && (named != &set_spec || !algorithm->set_operations))
        trace_header_name_spec(&header, named->name);
    if (start->model != MODEL_SC)
        trace_header_name_model(&header, start->model);
    map listed = {0};
    ARRAY_EACH(key, &start->initial)
        if (map_put(&listed, (uint64_t)*key)->number++ == 0 ||
            holds_values(kind_of_algorithm(algorithm)))
            ARRAY_PUSH(&header.initial, *key);
    map_free(&listed);
    return header;
}
