#include "engine/object_programs.h"

#include <assert.h>

#include "engine/registry.h"
#include "spec/spec.h"

bool has_program_rules(const cset_algorithm *algorithm) {
    return is_lock(algorithm) || holds_values(kind_of_algorithm(algorithm));
}

object_load object_load_of(const setup *start, unsigned threads) {
    object_load load = {start->algorithm, threads, start->initial.count, 0};
    ARRAY_EACH(value, &start->initial)
        load.last_value = *value > load.last_value ? *value : load.last_value;
    return load;
}

size_t program_length(const cset_algorithm *algorithm, size_t operations) {
    return is_lock(algorithm) ? 2 * operations : operations;
}

static const cset_operation *code_of_row(const cset_algorithm *algorithm, size_t row) {
    return operation_named(algorithm, kind_of_algorithm(algorithm)->operations[row].name);
}

static bool may_add(const object_load *load, unsigned thread, size_t place) {
    size_t capacity = load->algorithm->capacity;
    size_t room = capacity > load->held ? capacity - load->held : 0;
    size_t share = room / load->threads + (thread < room % load->threads);
    return !capacity || place < share || (share && (place - share) % 2);
}

program object_choices(object_load *load, unsigned thread, size_t place) {
    const cset_algorithm *algorithm = load->algorithm;
    program choices = {0};
    if (is_lock(algorithm) || !may_add(load, thread, place)) {
        size_t row = is_lock(algorithm) ? place % 2 : REMOVE_VALUE;
        ARRAY_PUSH(&choices, (operation){code_of_row(algorithm, row), 0});
        return choices;
    }
    load->last_value += load->last_value < LARGEST_INTEGER;
    for (size_t i = 0; operation_at(algorithm, i); i++) {
        const cset_operation *code = operation_at(algorithm, i);
        ARRAY_PUSH(&choices, (operation){code, code->takes_key ? load->last_value : 0});
    }
    return choices;
}

operation draw_object_operation(object_load *load, unsigned thread, size_t place, rng *random) {
    object_load after = *load;
    program choices = object_choices(&after, thread, place);
    assert(choices.count);
    operation drawn = choices.items[rng_below(random, choices.count)];
    ARRAY_FREE(&choices);
    if (drawn.code->takes_key)
        *load = after;
    return drawn;
}

static size_t highest_balance(const cset_algorithm *algorithm, const program *own) {
    size_t balance = 0, highest = 0;
    ARRAY_EACH(op, own) {
        balance += op->code == code_of_row(algorithm, ADD_VALUE);
        balance -= balance && op->code == code_of_row(algorithm, REMOVE_VALUE);
        highest = balance > highest ? balance : highest;
    }
    return highest;
}

static bool is_in_rounds(const cset_algorithm *algorithm, const program *own, bool whole) {
    for (size_t i = 0; i < own->count; i++)
        if (own->items[i].code != code_of_row(algorithm, i % 2))
            return false;
    return !whole || own->count % 2 == 0;
}

bool keeps_program_rules(const setup *start, const program *programs, size_t count,
                         bool whole_rounds) {
    const cset_algorithm *algorithm = start->algorithm;
    bool is_bounded = algorithm->capacity && holds_values(kind_of_algorithm(algorithm));
    size_t most_held = start->initial.count;
    for (size_t i = 0; i < count; i++) {
        if (is_lock(algorithm) && !is_in_rounds(algorithm, &programs[i], whole_rounds))
            return false;
        most_held += is_bounded ? highest_balance(algorithm, &programs[i]) : 0;
    }
    return !is_bounded || most_held <= algorithm->capacity;
}
