/* The set. Its state is its keys, sorted. `delete-ge K` removes and returns the smallest key from K
 * up, or returns false. */
#include <string.h>

#include "spec/spec.h"

enum { INSERT, DELETE, SEARCH, DELETE_GE };

static const cset_operation operations[] = {
    [INSERT] = {"insert", .takes_key = true},
    [DELETE] = {"delete", .takes_key = true},
    [SEARCH] = {"search", .takes_key = true, .read_only = true},
    [DELETE_GE] = {"delete-ge", .takes_key = true},
};

static spec_state initial_set(const key_list *keys) {
    spec_state set;
    ARRAY_COPY(&set, keys);
    sort_keys(&set);
    return set;
}

static bool apply_to_set(const spec *self, spec_state *set, spec_call made, cset_result *result) {
    ptrdiff_t kind = made.operation - self->operations;
    size_t place = 0;
    for (size_t end = set->count; place < end;) {
        size_t middle = (place + end) / 2;
        if (set->items[middle] < made.argument)
            place = middle + 1;
        else
            end = middle;
    }
    bool found = place < set->count && (kind == DELETE_GE || set->items[place] == made.argument);
    *result = kind == DELETE_GE && found ? INTEGER_RESULT(set->items[place])
                                         : BOOLEAN_RESULT(found != (kind == INSERT));
    if (kind == INSERT && !found) {
        ARRAY_RESERVE(set, set->count + 1);
        memmove(set->items + place + 1, set->items + place,
                (set->count++ - place) * sizeof(int64_t));
        set->items[place] = made.argument;
    } else if ((kind == DELETE || kind == DELETE_GE) && found) {
        memmove(set->items + place, set->items + place + 1,
                (--set->count - place) * sizeof(int64_t));
    }
    return true;
}

static bool search_each_key(const key_list *keys, spec_runner *run, void *context,
                            spec_state *set) {
    ARRAY_EACH(key, keys) {
        cset_result present;
        if (!run(context, (spec_call){&operations[SEARCH], *key}, &present))
            return false;
        if (present.number)
            ARRAY_PUSH(set, *key);
    }
    return true;
}

static spec_range keys_touched(spec_call made, trace_value recorded) {
    bool refused = recorded.kind == VALUE_BOOLEAN && !recorded.number;
    spec_range keys = {made.argument, made.argument, !made.operation->read_only && !refused};
    bool took_one = recorded.kind == VALUE_INTEGER && recorded.number >= made.argument;
    if (made.operation == &operations[DELETE_GE])
        keys.high = took_one ? recorded.number : KEY_PLUS_INFINITY;
    return keys;
}

const spec set_spec = {
    .name = "set",
    .operations = operations,
    .required = DELETE_GE,
    .operation_count = COUNT_OF(operations),
    .initial_state = initial_set,
    .apply = apply_to_set,
    .read_state = search_each_key,
    .range_of = keys_touched,
    .is_per_key = true,
};
