#include "spec/call_log.h"

enum { MAX_LOGGED_KEYS = 500000 };

/* NULL if the specification has no such operation. */
static const cset_operation *invoked_operation(const call_log *log, const event *invoke) {
    if (invoke->op != OP_OTHER)
        return spec_operation_named(log->spec, op_kind_name(invoke->op));
    const cset_operation *row = spec_operation_named(log->spec, invoke->op_name);
    return row && (!row->takes_key || invoke->key.kind == VALUE_INTEGER) ? row : NULL;
}

static void log_invoke(call_log *log, const event *next, uint64_t index) {
    spec_call made = {invoked_operation(log, next), next->key.number};
    if (!made.operation) {
        log->foreign = next->op_name;
        return;
    }
    map_put(&log->open, next->thread)->number = log->calls.count;
    ARRAY_PUSH(&log->calls, (recorded_call){made, next->thread, index, NEVER_RETURNED,
                                            .result.kind = VALUE_UNKNOWN});
}

static void log_return(call_log *log, const event *next, uint64_t index) {
    recorded_call *done = &log->calls.items[map_put(&log->open, next->thread)->number];
    done->result = next->value;
    done->returned = next->value.kind == VALUE_UNKNOWN ? NEVER_RETURNED : index;
    done->at = next->at;
}

static void log_contents(call_log *log, const event *next, uint64_t index) {
    recorded_call seen = {{0}, next->thread, index, index, .at = next->at};
    for (size_t i = 0; i < next->key_count; i++)
        ARRAY_PUSH(&seen.contents, next->keys[i]);
    log->keys_kept += next->key_count;
    ARRAY_PUSH(&log->calls, seen);
}

void call_log_take(call_log *log, const event *next, uint64_t index) {
    if (next->kind == EV_INVOKE && next->op == OP_OTHER && invoked_operation(log, next))
        log->across_keys = next->op_name;
    log->cut |= next->kind != EV_RETURN && (log->calls.count == MAX_LOGGED_CALLS ||
                                            log->keys_kept + next->key_count > MAX_LOGGED_KEYS);
    if (log->cut || log->foreign)
        return;
    if (next->kind == EV_INVOKE)
        log_invoke(log, next, index);
    else if (next->kind == EV_RETURN)
        log_return(log, next, index);
    else
        log_contents(log, next, index);
}

void call_log_free(call_log *log) {
    ARRAY_EACH(each, &log->calls)
        ARRAY_FREE(&each->contents);
    ARRAY_FREE(&log->calls);
    ARRAY_FREE(&log->initial);
    map_free(&log->open);
}
