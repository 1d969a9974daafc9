/* The queue and the stack. The state of each is its values, oldest first; they differ in which end
 * gives a value back. */
#include <string.h>

#include "spec/spec.h"

static const cset_operation queue_rows[] = {
    [ADD_VALUE] = {"enqueue", .takes_key = true}, [REMOVE_VALUE] = {.name = "dequeue"}};
static const cset_operation stack_rows[] = {
    [ADD_VALUE] = {"push", .takes_key = true}, [REMOVE_VALUE] = {.name = "pop"}};

static spec_state initial_values(const key_list *values) {
    spec_state held;
    ARRAY_COPY(&held, values);
    return held;
}

static bool apply_to_values(const spec *self, spec_state *held, spec_call made,
                            cset_result *result) {
    if (made.operation->takes_key) {
        ARRAY_PUSH(held, made.argument);
        *result = NO_RESULT;
    } else if (!held->count) {
        *result = EMPTY_RESULT;
    } else if (self->newest_first) {
        *result = INTEGER_RESULT(held->items[--held->count]);
    } else {
        *result = INTEGER_RESULT(held->items[0]);
        memmove(held->items, held->items + 1, --held->count * sizeof(int64_t));
    }
    return true;
}

/* One that never says empty is stopped once it has given more than it can hold. A value may have
 * been put in many times, so that takes a run of repeats. */
static bool drain(const cset_operation *removal, const key_list *values, spec_runner *run,
                  void *context, spec_state *held) {
    enum { MOST_REPEATS = 1024 };
    while (held->count <= values->count + MOST_REPEATS) {
        cset_result next;
        if (!run(context, (spec_call){removal, 0}, &next))
            return false;
        if (next.kind == CSET_RESULT_EMPTY)
            break;
        ARRAY_PUSH(held, next.number);
    }
    return true;
}

static bool drain_queue(const key_list *values, spec_runner *run, void *context, spec_state *held) {
    return drain(&queue_rows[REMOVE_VALUE], values, run, context, held);
}

static bool drain_stack(const key_list *values, spec_runner *run, void *context, spec_state *held) {
    bool drained = drain(&stack_rows[REMOVE_VALUE], values, run, context, held);
    for (size_t low = 0, high = held->count; low + 1 < high; low++, high--) {
        int64_t kept = held->items[low];
        held->items[low] = held->items[high - 1];
        held->items[high - 1] = kept;
    }
    return drained;
}

static cset_result value_or_empty(const spec *self, const cset_operation *row, cset_result given) {
    (void)self;
    if (row->takes_key)
        return NO_RESULT;
    return given.number < 1 ? EMPTY_RESULT : INTEGER_RESULT(given.number);
}

const spec queue_spec = {
    .name = "queue",
    .operations = queue_rows,
    .required = COUNT_OF(queue_rows),
    .operation_count = COUNT_OF(queue_rows),
    .initial_state = initial_values,
    .apply = apply_to_values,
    .read_state = drain_queue,
    .meaning = value_or_empty,
    .added = "enqueued",
    .removed = "dequeued",
};

const spec stack_spec = {
    .name = "stack",
    .operations = stack_rows,
    .required = COUNT_OF(stack_rows),
    .operation_count = COUNT_OF(stack_rows),
    .initial_state = initial_values,
    .apply = apply_to_values,
    .read_state = drain_stack,
    .meaning = value_or_empty,
    .added = "pushed",
    .removed = "popped",
    .newest_first = true,
};
