#include "spec/call_log.h"

#include "base/map.h"

enum { MAX_LOGGED_KEYS = 500000 };

/* A number takes seven bits a byte, lowest first, and the top bit says that more follow. */
enum { DIGIT_BITS = 7, MORE = 1 << DIGIT_BITS, LONGEST_PACKED = 10 };

static void pack(call_log *log, uint64_t number) {
    ARRAY_RESERVE(&log->packed, log->packed.count + LONGEST_PACKED);
    for (; number >= MORE; number >>= DIGIT_BITS)
        log->packed.items[log->packed.count++] = (uint8_t)(number | MORE);
    log->packed.items[log->packed.count++] = (uint8_t)number;
}

static uint64_t unpack(const uint8_t **at) {
    uint64_t number = 0;
    for (unsigned shift = 0;; shift += DIGIT_BITS) {
        uint8_t byte = *(*at)++;
        number |= (uint64_t)(byte % MORE) << shift;
        if (byte < MORE)
            return number;
    }
}

/* NULL if the specification has no such operation. */
static const cset_operation *invoked_operation(const call_log *log, const event *invoke) {
    if (invoke->op != OP_OTHER)
        return spec_operation_named(log->spec, op_kind_name(invoke->op));
    const cset_operation *row = spec_operation_named(log->spec, invoke->op_name);
    return row && (!row->takes_key || invoke->key.kind == VALUE_INTEGER) ? row : NULL;
}

static void pack_event(call_log *log, const event *next, uint64_t index) {
    const cset_operation *row = next->kind == EV_INVOKE ? invoked_operation(log, next) : NULL;
    if (next->kind == EV_INVOKE && !row) {
        log->foreign = next->op_name;
        return;
    }
    pack(log, next->kind);
    pack(log, next->thread);
    pack(log, index - log->last_index);
    log->last_index = index;
    log->calls += next->kind != EV_RETURN;
    if (row) {
        pack(log, (uint64_t)(row - log->spec->operations));
        pack(log, (uint64_t)next->key.number);
        return;
    }
    pack(log, (uintptr_t)next->at);
    if (next->kind == EV_RETURN) {
        pack(log, (uint64_t)next->value.tag << DIGIT_BITS | next->value.kind);
        pack(log, (uint64_t)next->value.number);
        return;
    }
    log->keys_kept += next->key_count;
    pack(log, next->key_count);
    for (size_t i = 0; i < next->key_count; i++)
        pack(log, (uint64_t)next->keys[i]);
}

static void unpack_invoke(const uint8_t **at, const spec *object, recorded_call *made) {
    made->made.operation = &object->operations[unpack(at)];
    made->made.argument = (int64_t)unpack(at);
    made->returned = NEVER_RETURNED;
    made->result.kind = VALUE_UNKNOWN;
}

static void unpack_return(const uint8_t **at, uint64_t index, recorded_call *done) {
    done->at = (symbol)(uintptr_t)unpack(at);
    uint64_t kind = unpack(at);
    done->result = (trace_value){kind % MORE, (uint32_t)(kind >> DIGIT_BITS), (int64_t)unpack(at)};
    done->returned = done->result.kind == VALUE_UNKNOWN ? NEVER_RETURNED : index;
}

static void unpack_contents(const uint8_t **at, recorded_call *seen) {
    seen->at = (symbol)(uintptr_t)unpack(at);
    for (uint64_t left = unpack(at); left; left--)
        ARRAY_PUSH(&seen->contents, (int64_t)unpack(at));
}

/* A set's keys follow from which updates succeeded, in whatever order. `true` from an operation
 * such as delete-ge does not say which key it took. */
static bool tells_its_effect(const spec *object, const recorded_call *done) {
    value_kind kind = done->result.kind;
    bool is_required = spec_requires(object, done->made.operation);
    return object->is_per_key && (kind == VALUE_FAILED || kind == VALUE_INTEGER ||
                                  (kind == VALUE_BOOLEAN && (is_required || !done->result.number)));
}

recorded_call_list call_log_unpack(const call_log *log, log_position *from, size_t least) {
    recorded_call_list calls = {0};
    ARRAY_RESERVE(&calls, log->calls);
    map open = {0}; /* from a thread to its call's index */
    size_t unsettled = 0;
    while (from->byte < log->packed.count && (unsettled || calls.count < least)) {
        const uint8_t *at = log->packed.items + from->byte;
        event_kind kind = (event_kind)unpack(&at);
        uint32_t thread = (uint32_t)unpack(&at);
        from->index += unpack(&at);
        recorded_call made = {{0}, thread, from->index, .returned = from->index};
        if (kind == EV_RETURN) {
            recorded_call *done = &calls.items[map_put(&open, thread)->number];
            unpack_return(&at, from->index, done);
            unsettled -= tells_its_effect(log->spec, done);
        } else if (kind == EV_INVOKE) {
            map_put(&open, thread)->number = calls.count;
            unpack_invoke(&at, log->spec, &made);
            unsettled++;
        } else {
            unpack_contents(&at, &made);
        }
        if (kind != EV_RETURN)
            ARRAY_PUSH(&calls, made);
        from->byte = (size_t)(at - log->packed.items);
    }
    map_free(&open);
    return calls;
}

void recorded_calls_free(recorded_call_list *calls) {
    ARRAY_EACH(each, calls)
        ARRAY_FREE(&each->contents);
    ARRAY_FREE(calls);
}

void call_log_take(call_log *log, const event *next, uint64_t index) {
    if (next->kind == EV_INVOKE && next->op == OP_OTHER && invoked_operation(log, next))
        log->across_keys = next->op_name;
    log->cut |= next->kind != EV_RETURN && (log->calls == MAX_LOGGED_CALLS ||
                                            log->keys_kept + next->key_count > MAX_LOGGED_KEYS);
    if (!log->cut && !log->foreign)
        pack_event(log, next, index);
}

void call_log_free(call_log *log) {
    ARRAY_FREE(&log->packed);
    ARRAY_FREE(&log->initial);
}
