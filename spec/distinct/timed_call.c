#include "spec/distinct/timed_call.h"

#include <inttypes.h>

#include "spec/per_key/witness.h"

int by_invoke(const void *one, const void *other) {
    instant left = ((const timed_call *)one)->invoked;
    instant right = ((const timed_call *)other)->invoked;
    return (left > right) - (left < right);
}

void tell_thread(text *to, const history_terms *terms, timed_call of) {
    if (terms->legend->is_from_jepsen)
        text_add(to, "process %" PRIu32, (uint32_t)of.thread - 1);
    else
        text_add_string(to, thread_name(of.thread).letters);
}

static void show_event(witness *told, uint64_t index, timed_call of, event_kind kind, char *words) {
    excerpt_insert(&told->nearby, (excerpt_line){index, of.thread, kind, .words = words});
}

void show_timed_call(witness *told, const history_terms *terms, timed_call shown,
                     const char *operation, const char *result) {
    if (shown.role == NO_CALL || shown.role == INITIAL_CALL)
        return;
    uint64_t invoked = shown.invoked - terms->offset;
    if (shown.role == CONTENTS_CALL) {
        show_event(told, invoked, shown, EV_CONTENTS, format_string("contents {%s}", result));
        return;
    }
    text words = {0};
    text_add(&words, "invoke %s", operation);
    if (terms->legend->is_from_jepsen)
        text_add(&words, " (process %" PRIu32 ")", (uint32_t)shown.thread - 1);
    show_event(told, invoked, shown, EV_INVOKE, text_release(&words));
    if (shown.role == PENDING_CALL)
        return;
    result = shown.role == FAILED_CALL ? "failed" : result;
    show_event(told, shown.returned - terms->offset, shown, EV_RETURN,
               result ? format_string("return %s", result) : copy_string("return"));
}
