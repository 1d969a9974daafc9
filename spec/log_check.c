/* Puts a trace's logged calls to the general checker, and words the witness if no order is legal.
 * The first search finds the offender: the first return that no order gets past. A second one then
 * gathers what the orders that reach it have in common.
 *
 * The log is taken a stretch at a time, which saves memory. Each starts in the state that the one
 * before has left. */
#include <inttypes.h>

#include "report/wording.h"
#include "spec/call_log.h"
#include "spec/object_witness.h"
#include "spec/per_key/witness.h"

enum { MAX_OPEN = 64, MAX_KEYS_TOLD = 12, MAX_CALLS_SHOWN = 10 };

/* Why no order explains the offender. */
typedef struct {
    const spec *spec;
    const recorded_call *calls;
    size_t offender;
    const recorded_call *rules_out_earlier; /* if it fits earlier: whose result then does not */
    bool reached;
    spec_state met;       /* a state that it would meet at its return */
    trace_value expected; /* and its result there */
    bool other_answers;   /* whether other orders give others, as wrong */
} order_failure;

static trace_value result_in(const order_failure *failed, const spec_state *state) {
    const recorded_call *offender = &failed->calls[failed->offender];
    cset_result result = NO_RESULT;
    spec_state after;
    ARRAY_COPY(&after, state);
    if (!is_contents_call(offender))
        failed->spec->apply(failed->spec, &after, offender->made, &result);
    ARRAY_FREE(&after);
    return result_value(result);
}

static void note_prefix(void *context, const order_prefix *reached) {
    order_failure *failed = context;
    const recorded_call *due = &failed->calls[reached->due];
    if (reached->placed[failed->offender] &&
        (!failed->rules_out_earlier || due->returned > failed->rules_out_earlier->returned))
        failed->rules_out_earlier = due;
    if (reached->due != failed->offender)
        return;
    trace_value result = result_in(failed, &reached->state);
    if (!failed->reached) {
        failed->reached = true;
        ARRAY_COPY(&failed->met, &reached->state);
        failed->expected = result;
    }
    failed->other_answers |=
        is_contents_call(due)
            ? !spec_states_equal(&reached->state, &failed->met)
            : result.kind != failed->expected.kind || result.number != failed->expected.number;
}

static void tell_keys(text *to, const key_list *keys) {
    text_add_string(to, "{");
    for (size_t i = 0; i < keys->count && i < MAX_KEYS_TOLD; i++)
        text_add(to, "%s%" PRId64, i ? ", " : "", keys->items[i]);
    text_add_string(to, keys->count > MAX_KEYS_TOLD ? ", …}" : "}");
}

static void tell_result(text *to, trace_value result) {
    if (result.kind == VALUE_REFERENCE)
        text_add(to, "#%" PRId64, result.number);
    word_plain_value(to, result);
}

static void tell_operation(text *to, spec_call made) {
    value_kind argument = made.operation->takes_key ? VALUE_INTEGER : VALUE_ABSENT;
    word_operation(to, made.operation->name, (trace_value){argument, 0, made.argument});
}

/* `modal` is "" or "could not have ". */
static void tell_call(text *to, const recorded_call *told, const char *modal) {
    if (is_contents_call(told)) {
        text_add(to, "the contents %s%s ", modal, *modal ? "been" : "are");
        tell_keys(to, &told->contents);
        return;
    }
    text_add(to, "%s's ", thread_name(told->thread).letters);
    tell_operation(to, told->made);
    text_add(to, " %sreturned ", modal);
    tell_result(to, told->result);
}

static char *tell_sentence(const order_failure *failed) {
    text sentence = {0};
    tell_call(&sentence, &failed->calls[failed->offender], "");
    if (failed->spec->context) { /* a reference's state means nothing to a reader */
        text_add(&sentence, ", which %s gives in no order that fits the other answers",
                 failed->spec->name);
        if (!is_contents_call(&failed->calls[failed->offender]) && !failed->rules_out_earlier) {
            text_add(&sentence, "; it gives %s", failed->other_answers ? "one like " : "");
            tell_result(&sentence, failed->expected);
        }
        return text_release(&sentence);
    }
    if (failed->rules_out_earlier) {
        text_add_string(&sentence, "; had it taken effect early enough for that, ");
        tell_call(&sentence, failed->rules_out_earlier, "could not have ");
        text_add_string(&sentence, ", and any later ");
    } else {
        text_add_string(&sentence, ", but in every order that fits the other answers ");
    }
    text_add(&sentence, "the %s is %s", failed->spec->name,
             failed->other_answers ? "one like " : "");
    tell_keys(&sentence, &failed->met);
    if (!is_contents_call(&failed->calls[failed->offender])) {
        text_add_string(&sentence, ", where the answer is ");
        tell_result(&sentence, failed->expected);
    }
    return text_release(&sentence);
}

static void show_event(excerpt *lines, const recorded_call *shown, event_kind kind) {
    text words = {0};
    text_add(&words, "%s ", event_kind_name(kind));
    if (kind == EV_CONTENTS)
        tell_keys(&words, &shown->contents);
    else if (kind == EV_INVOKE)
        tell_operation(&words, shown->made);
    else
        tell_result(&words, shown->result);
    excerpt_insert(lines, (excerpt_line){kind == EV_INVOKE ? shown->invoked : shown->returned,
                                         shown->thread, kind, .words = text_release(&words)});
}

static void show_call(excerpt *lines, const recorded_call *shown) {
    show_event(lines, shown, is_contents_call(shown) ? EV_CONTENTS : EV_INVOKE);
    if (!is_contents_call(shown) && shown->returned != NEVER_RETURNED)
        show_event(lines, shown, EV_RETURN);
}

static witness tell_failure(const call_log *log, order_problem asked, size_t stuck) {
    order_failure failed = {log->spec, asked.calls.items, .offender = stuck};
    asked.visit = note_prefix;
    asked.context = &failed;
    find_order(&asked, NULL);
    const recorded_call *offender = &asked.calls.items[stuck];
    object_story story = tell_object_failure(log->spec, &asked.initial, &asked.calls, offender);
    witness told = {.event = offender->returned,
                    .at = offender->at,
                    .text = story.sentence || log->only_patterns ? story.sentence
                                                                 : tell_sentence(&failed)};
    show_call(&told.nearby, offender);
    for (size_t i = 0; i < MAX_INVOLVED && story.involved[i]; i++)
        show_call(&told.nearby, story.involved[i]);
    if (failed.rules_out_earlier)
        show_call(&told.nearby, failed.rules_out_earlier);
    size_t shown = 0;
    for (size_t i = asked.calls.count; i-- > 0;)
        if (asked.calls.items[i].invoked < told.event && shown++ < MAX_CALLS_SHOWN)
            show_call(&told.nearby, &asked.calls.items[i]);
    ARRAY_FREE(&failed.met);
    return told;
}

/* Keeps the calls that can matter, as far as at most MAX_OPEN overlap. Gives the invoke at which it
 * stopped, or NEVER_RETURNED. */
static uint64_t choose_calls(recorded_call_list *calls) {
    uint64_t open_until[MAX_OPEN] = {0};
    uint64_t end = NEVER_RETURNED;
    size_t kept = 0;
    ARRAY_EACH(each, calls) {
        if (each->result.kind == VALUE_FAILED ||
            (each->returned == NEVER_RETURNED && each->made.operation->read_only))
            continue;
        size_t slot = 0;
        while (slot < MAX_OPEN && open_until[slot] > each->invoked)
            slot++;
        if (slot == MAX_OPEN && end == NEVER_RETURNED)
            end = each->invoked;
        if (end != NEVER_RETURNED) {
            ARRAY_FREE(&each->contents);
            continue;
        }
        open_until[slot] = each->returned;
        calls->items[kept++] = *each;
    }
    calls->count = kept;
    return end;
}

/* Why the search, which found no violation, proves nothing; or NULL. */
static char *limit_met(const call_log *log, verdict found, bool too_many_overlap) {
    const char *name = log->spec->is_per_key ? log->across_keys : NULL;
    symbol cause = name ? intern_format("%s couples the keys, and ", name) : "";
    symbol so = name ? intern_format("%s couples the keys, so ", name) : "";
    if (!log->spec->name)
        return format_string("its \"spec\" is none of set, queue, stack, counter and lock");
    if (found == UNKNOWN)
        return format_string("%sthe search for an order used up its budget", cause);
    if (too_many_overlap)
        return format_string("%smore than %d operations overlap", cause, MAX_OPEN);
    if (log->foreign && name)
        return format_string("%s cannot be judged beside %s", log->foreign, name);
    if (log->foreign)
        return format_string("the specification %s cannot judge this %s", log->spec->name,
                             log->foreign);
    if (log->cut)
        return format_string("%sonly the first %zu operations were judged", so, log->calls);
    return NULL;
}

/* Moves `reached` on if it holds. Sets `too_many_overlap` if it could not take every call. */
static finding check_stretch(const call_log *log, recorded_call_list calls, order_end *reached,
                             uint64_t budget, bool *too_many_overlap) {
    order_end next = {0};
    order_problem asked = {log->spec,
                           reached->state,
                           calls,
                           .rule = REAL_TIME_ORDER,
                           .vague_results = true,
                           .max_words = budget - reached->words,
                           .end = &next};
    uint64_t end = choose_calls(&asked.calls);
    *too_many_overlap = end != NEVER_RETURNED;
    ARRAY_EACH(each, &asked.calls)
        each->optional = each->returned >= end;
    size_t stuck = 0;
    finding found = {.verdict = find_order(&asked, &stuck)};
    if (found.verdict == VIOLATED)
        found.witness = tell_failure(log, asked, stuck);
    recorded_calls_free(&asked.calls);
    ARRAY_FREE(&reached->state);
    *reached = (order_end){next.state, reached->words + next.words};
    return found;
}

finding call_log_check(const call_log *log, uint64_t budget, size_t stretch) {
    order_end reached = {0};
    ARRAY_COPY(&reached.state, &log->initial);
    finding found = {.verdict = HELD};
    bool too_many_overlap = false;
    for (log_position from = {0};
         found.verdict == HELD && !too_many_overlap && from.byte < log->packed.count;)
        found = reached.words >= budget ? (finding){.verdict = UNKNOWN}
                                        : check_stretch(log, call_log_unpack(log, &from, stretch),
                                                        &reached, budget, &too_many_overlap);
    ARRAY_FREE(&reached.state);
    if (found.verdict != VIOLATED && (found.note = limit_met(log, found.verdict, too_many_overlap)))
        found.verdict = UNKNOWN;
    return found;
}
