/* The counter. Its state is one word, from 0. `increment` returns the count before it, unless it
 * returns nothing. */
#include "spec/spec.h"

static const cset_operation operations[] = {
    [INCREMENT] = {.name = "increment"}, [GET_COUNT] = {"get", .read_only = true}};

static spec_state initial_count(const key_list *given) {
    spec_state count = {0};
    ARRAY_PUSH(&count, given->count ? given->items[0] : 0);
    return count;
}

static bool apply_to_count(const spec *self, spec_state *count, spec_call made,
                           cset_result *result) {
    (void)self;
    *result = INTEGER_RESULT(count->items[0]);
    count->items[0] += !made.operation->read_only && count->items[0] < INT64_MAX;
    return true;
}

static bool read_count(const key_list *keys, spec_runner *run, void *context, spec_state *count) {
    (void)keys;
    cset_result now;
    if (!run(context, (spec_call){&operations[GET_COUNT], 0}, &now))
        return false;
    ARRAY_PUSH(count, now.number);
    return true;
}

const spec counter_spec = {
    .name = "counter",
    .operations = operations,
    .required = COUNT_OF(operations),
    .operation_count = COUNT_OF(operations),
    .initial_state = initial_count,
    .apply = apply_to_count,
    .read_state = read_count,
};
