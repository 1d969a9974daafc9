#include <string.h>

#include "spec/set/coupled.h"

enum { MAX_LOGGED_KEYS = 500000 };

bool is_delete_ge(const event *invoke) {
    return invoke->op == OP_OTHER && invoke->key.kind == VALUE_INTEGER &&
           strcmp(invoke->op_name, DELETE_GE) == 0;
}

static void log_invoke(call_log *log, const event *next, uint64_t index) {
    if (next->op == OP_OTHER && !is_delete_ge(next)) {
        log->foreign = next->op_name;
        return;
    }
    map_put(&log->open, next->thread)->number = log->calls.count;
    ARRAY_PUSH(&log->calls, (logged_call){index, NEVER_RETURNED, next->thread, next->op,
                                          next->key.number, .result.kind = VALUE_UNKNOWN});
}

static void log_return(call_log *log, const event *next, uint64_t index) {
    logged_call *call = &log->calls.items[map_put(&log->open, next->thread)->number];
    call->result = next->value;
    call->returned = next->value.kind == VALUE_UNKNOWN ? NEVER_RETURNED : index;
    call->at = next->at;
}

static void log_contents(call_log *log, const event *next, uint64_t index) {
    logged_call call = {index, index, next->thread, OP_SEARCH, .at = next->at};
    for (size_t i = 0; i < next->key_count; i++)
        ARRAY_PUSH(&call.contents, next->keys[i]);
    log->keys_kept += next->key_count;
    ARRAY_PUSH(&log->calls, call);
}

void call_log_take(call_log *log, const event *next, uint64_t index) {
    if (next->kind != EV_INVOKE && next->kind != EV_RETURN && next->kind != EV_CONTENTS)
        return;
    log->coupled |= next->kind == EV_INVOKE && is_delete_ge(next);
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
    ARRAY_EACH(call, &log->calls)
        ARRAY_FREE(&call->contents);
    ARRAY_FREE(&log->calls);
    ARRAY_FREE(&log->initial);
    map_free(&log->open);
}
