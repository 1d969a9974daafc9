/* The witness of a history with delete-ge that no order explains. */
#include <inttypes.h>

#include "sp_audit/wording.h"
#include "spec/set/coupled.h"

enum { MAX_KEYS_TOLD = 12, MAX_CALLS_SHOWN = 10 };

static void tell_keys(text *to, const key_list *keys) {
    text_add_string(to, "{");
    for (size_t i = 0; i < keys->count && i < MAX_KEYS_TOLD; i++)
        text_add(to, "%s%" PRId64, i ? ", " : "", keys->items[i]);
    text_add_string(to, keys->count > MAX_KEYS_TOLD ? ", …}" : "}");
}

static void tell_answer(text *to, trace_value answer) {
    const image nothing = {0};
    word_value(to, &nothing, answer);
}

static void tell_operation(text *to, const logged_call *call) {
    word_operation(to, call->op == OP_OTHER ? DELETE_GE : op_kind_name(call->op),
                   (trace_value){VALUE_INTEGER, 0, call->key});
}

/* `modal` is "" or "could not have ". */
static void tell_call(text *to, const logged_call *call, const char *modal) {
    if (is_contents_call(call)) {
        text_add(to, "the contents %s%s ", modal, *modal ? "been" : "are");
        tell_keys(to, &call->contents);
        return;
    }
    text_add(to, "%s's ", thread_name(call->thread).letters);
    tell_operation(to, call);
    text_add(to, " %sreturned ", modal);
    tell_answer(to, call->result);
}

static char *tell_sentence(const order_failure *failed) {
    text sentence = {0};
    tell_call(&sentence, failed->offender, "");
    if (failed->rules_out_earlier) {
        text_add_string(&sentence, "; had it taken effect early enough for that, ");
        tell_call(&sentence, failed->rules_out_earlier, "could not have ");
        text_add_string(&sentence, ", and any later ");
    } else {
        text_add_string(&sentence, ", but in every order that fits the other answers ");
    }
    text_add_string(&sentence, failed->other_answers ? "the set is one like " : "the set is ");
    tell_keys(&sentence, &failed->met);
    if (!is_contents_call(failed->offender)) {
        text_add_string(&sentence, ", where the answer is ");
        tell_answer(&sentence, failed->expected);
    }
    return text_release(&sentence);
}

static void add_line(excerpt *lines, const logged_call *call, event_kind kind) {
    uint64_t index = kind == EV_INVOKE ? call->invoked : call->returned;
    ARRAY_EACH(shown, lines)
        if (shown->index == index)
            return;
    text words = {0};
    text_add(&words, "%s ", event_kind_name(kind));
    if (kind == EV_CONTENTS)
        tell_keys(&words, &call->contents);
    else if (kind == EV_INVOKE)
        tell_operation(&words, call);
    else
        tell_answer(&words, call->result);
    excerpt_line line = {index, call->thread, kind, .words = text_release(&words)};
    size_t place = lines->count;
    ARRAY_PUSH(lines, line);
    for (; place && lines->items[place - 1].index > line.index; place--)
        lines->items[place] = lines->items[place - 1];
    lines->items[place] = line;
}

static void show_call(excerpt *lines, const logged_call *call) {
    add_line(lines, call, is_contents_call(call) ? EV_CONTENTS : EV_INVOKE);
    if (!is_contents_call(call) && call->returned != NEVER_RETURNED)
        add_line(lines, call, EV_RETURN);
}

void tell_order_failure(const call_log *log, const order_failure *failed, witness *told) {
    told->event = failed->offender->returned;
    told->at = failed->offender->at;
    told->text = tell_sentence(failed);
    show_call(&told->nearby, failed->offender);
    if (failed->rules_out_earlier)
        show_call(&told->nearby, failed->rules_out_earlier);
    size_t shown = 0;
    for (size_t i = log->calls.count; i-- > 0;) {
        const logged_call *call = &log->calls.items[i];
        if (call->invoked < told->event && shown++ < MAX_CALLS_SHOWN)
            show_call(&told->nearby, call);
    }
}
