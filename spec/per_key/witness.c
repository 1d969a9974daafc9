#include "spec/per_key/witness.h"

#include <inttypes.h>

#include "base/text.h"

enum { MAX_CALLS_SHOWN = 10 };

static const char *const answer_words[] = {"false", "true", "null", "failed"};

static bool is_contents(const key_call *call) {
    return call->invoked == call->returned;
}

static bool may_flip(const key_call *call) {
    return call->op != OP_SEARCH && call->answer != ANSWER_FALSE && call->answer != ANSWER_FAILED;
}

static bool leaves(const key_call *call, bool present) {
    if (call->op == OP_SEARCH)
        return call->answer == (present ? ANSWER_TRUE : ANSWER_FALSE);
    return call->answer != ANSWER_PENDING && call->answer != ANSWER_FAILED &&
           (call->op == OP_INSERT) == present;
}

/* The state that the offender has to find the key in. */
static bool needed_state(const key_call *call) {
    bool flips = call->op != OP_SEARCH && call->answer == ANSWER_TRUE;
    return leaves(call, true) != flips;
}

/* No other update can make the key `present` from this event on. */
static uint64_t last_chance(const key_failure *failed, bool present) {
    uint64_t last = 0;
    ARRAY_EACH(call, &failed->others)
        if (may_flip(call) && (call->op == OP_INSERT) == present && call->returned > last)
            last = call->returned;
    return last;
}

/* The call that shows best that the key was not as the offender needs it: one that must come
 * first, or else that made the same flip. An update is preferred to a later search that sees its
 * effect. */
static const key_call *contradicting_call(const key_failure *failed, bool needed) {
    const key_call *offender = &failed->offender;
    const key_call *best = NULL;
    uint64_t possible_until = last_chance(failed, needed);
    ARRAY_EACH(call, &failed->others) {
        bool same_flip = call->op == offender->op && may_flip(call) &&
                         call->answer == ANSWER_TRUE && offender->answer == ANSWER_TRUE;
        uint64_t since = call->invoked < offender->invoked ? call->invoked : offender->invoked;
        if (!leaves(call, !needed) || (call->returned > offender->invoked && !same_flip) ||
            since < possible_until)
            continue;
        if (!best || may_flip(call) > may_flip(best) ||
            (may_flip(call) == may_flip(best) && call->returned > best->returned))
            best = call;
    }
    return best;
}

static void tell_call(text *to, const key_failure *failed, const key_call *call) {
    bool is_true = call->answer == ANSWER_TRUE;
    if (is_contents(call)) {
        text_add(to, "the contents %s %s", is_true ? "have" : "lack", failed->key);
        return;
    }
    if (failed->names_processes)
        text_add(to, "process %" PRIu32 "'s ", call->thread - 1);
    else
        text_add(to, "%s's ", thread_name(call->thread).letters);
    if (call->reads_all) {
        text_add(to, "read of the whole set %s %s", is_true ? "has" : "lacks", failed->key);
        return;
    }
    text_add(to, "%s %s", op_kind_name(call->op), failed->key);
    if (call->answer == ANSWER_NULL || call->answer == ANSWER_FAILED)
        text_add_string(to, call->answer == ANSWER_NULL ? " took effect" : " failed");
    else
        text_add(to, " returned %s", answer_words[call->answer]);
}

static void tell_needed_update(text *to, const key_failure *failed) {
    bool inserts = failed->offender.op == OP_INSERT;
    tell_call(to, failed, &failed->offender);
    text_add(to,
             ", so it changed nothing; but the answers of others need %s to have been %s while it "
             "ran, and no other %s can have done that",
             failed->key, inserts ? "inserted" : "deleted", op_kind_name(failed->offender.op));
}

static void tell_missing_flip(text *to, const key_failure *failed, const key_call *before) {
    bool needed = needed_state(&failed->offender);
    const char *flipped = needed ? "inserted" : "deleted";
    if (before) {
        tell_call(to, failed, before);
        text_add(to, ", nothing %s %s in between, and yet ", flipped, failed->key);
    }
    tell_call(to, failed, &failed->offender);
    if (before)
        return;
    if (failed->has_whole_past && failed->initially_present != needed &&
        !last_chance(failed, needed))
        text_add(to, ", but %s was %s at the start and nothing %s it", failed->key,
                 needed ? "absent" : "present", flipped);
    else
        text_add(to,
                 ", which needs %s to be %s; but in every order that fits the other "
                 "answers, no %s is left to make it so",
                 failed->key, needed ? "present" : "absent", needed ? "insert" : "delete");
}

void excerpt_insert(excerpt *lines, excerpt_line line) {
    ARRAY_EACH(shown, lines)
        if (shown->index == line.index) {
            free(line.words);
            return;
        }
    size_t place = lines->count;
    ARRAY_PUSH(lines, line);
    for (; place && lines->items[place - 1].index > line.index; place--)
        lines->items[place] = lines->items[place - 1];
    lines->items[place] = line;
}

static void add_line(excerpt *lines, const key_call *call, event_kind kind, char *words) {
    uint64_t index = kind == EV_INVOKE ? call->invoked : call->returned;
    excerpt_insert(lines, (excerpt_line){index, call->thread, kind, .words = words});
}

static char *invoke_words(const key_failure *failed, const key_call *call) {
    text words = {0};
    if (call->reads_all)
        text_add_string(&words, "invoke " READ_ALL);
    else
        text_add(&words, "invoke %s %s", op_kind_name(call->op), failed->key);
    if (failed->names_processes)
        text_add(&words, " (process %" PRIu32 ")", call->thread - 1);
    return text_release(&words);
}

static void show_call(excerpt *lines, const key_failure *failed, const key_call *call) {
    bool is_true = call->answer == ANSWER_TRUE;
    if (is_contents(call)) {
        add_line(lines, call, EV_CONTENTS,
                 format_string("contents %s %s", is_true ? "have" : "lack", failed->key));
        return;
    }
    add_line(lines, call, EV_INVOKE, invoke_words(failed, call));
    if (call->reads_all)
        add_line(lines, call, EV_RETURN,
                 format_string("return %s %s", is_true ? "with" : "without", failed->key));
    else if (call->answer != ANSWER_PENDING)
        add_line(lines, call, EV_RETURN, format_string("return %s", answer_words[call->answer]));
}

static int latest_first(const void *left, const void *right) {
    uint64_t first = ((const key_call *)left)->invoked;
    uint64_t second = ((const key_call *)right)->invoked;
    return (first < second) - (first > second);
}

/* Where the stretch begins: the key's state was last beyond doubt at this event. */
static uint64_t stretch_start(const key_failure *failed, const key_call *before) {
    if (before)
        return before->invoked;
    uint64_t start = 0;
    ARRAY_EACH(call, &failed->others) {
        if (call->returned >= failed->offender.invoked)
            continue;
        size_t overlapping = 0;
        ARRAY_EACH(other, &failed->others)
            overlapping += other->invoked != call->invoked && other->invoked < call->returned &&
                           other->returned > call->invoked;
        if (!overlapping && call->invoked > start && (leaves(call, true) || leaves(call, false)))
            start = call->invoked;
    }
    return start;
}

static void show_stretch(excerpt *lines, const key_failure *failed, const key_call *before) {
    show_call(lines, failed, &failed->offender);
    if (before)
        show_call(lines, failed, before);
    uint64_t start = stretch_start(failed, before);
    key_call_list calls;
    ARRAY_COPY(&calls, &failed->others);
    qsort(calls.items, calls.count, sizeof(key_call), latest_first);
    ARRAY_EACH(call, &calls)
        if (call->returned >= start && lines->count < (size_t)2 * MAX_CALLS_SHOWN)
            show_call(lines, failed, call);
    ARRAY_FREE(&calls);
}

void tell_key_failure(const key_failure *failed, witness *told) {
    text sentence = {0};
    const key_call *before = NULL;
    if (failed->set)
        text_add(&sentence, "in set %s, ", failed->set);
    if (failed->failure == KEY_WAS_NEEDED) {
        tell_needed_update(&sentence, failed);
    } else {
        before = contradicting_call(failed, needed_state(&failed->offender));
        tell_missing_flip(&sentence, failed, before);
    }
    told->text = text_release(&sentence);
    show_stretch(&told->nearby, failed, before);
}
