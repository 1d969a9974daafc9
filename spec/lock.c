/* The lock. Its state has one word while it is held, and none while it is free.
 *
 * Each thread calls `acquire` and `release` in turn. A history of those is linearizable exactly if
 * it has mutual exclusion. For if two threads are past their acquires and neither has begun its
 * release, every order has two acquires in a row. And if that never happens, each acquire can take
 * effect as it returns and each release as it begins. */
#include "spec/spec.h"

static const cset_operation operations[] = {
    [ACQUIRE_LOCK] = {.name = "acquire"}, [RELEASE_LOCK] = {.name = "release"}};

static spec_state free_lock(const key_list *keys) {
    (void)keys;
    return (spec_state){0};
}

static bool apply_to_lock(const spec *self, spec_state *held, spec_call made, cset_result *result) {
    bool acquires = made.operation == &self->operations[ACQUIRE_LOCK];
    *result = NO_RESULT;
    if (acquires == (held->count > 0))
        return false;
    held->count = 0;
    if (acquires)
        ARRAY_PUSH(held, 1);
    return true;
}

static cset_result no_answer(const spec *self, const cset_operation *row, cset_result given) {
    (void)self, (void)row, (void)given;
    return NO_RESULT;
}

const spec lock_spec = {
    .name = "lock",
    .operations = operations,
    .required = COUNT_OF(operations),
    .operation_count = COUNT_OF(operations),
    .initial_state = free_lock,
    .apply = apply_to_lock,
    .meaning = no_answer,
    .in_rounds = true,
};
