#include "explore/executions/witness.h"

#include <assert.h>

enum { READS_SHOWN = 6, ACCESSES_SHOWN = 10 };

bool note_case(finding *of, verdict found) {
    bool first = found == VIOLATED && of->verdict != VIOLATED;
    of->cases++;
    of->verdict = found > of->verdict ? found : of->verdict;
    return first;
}

finding worse_finding(finding one, finding other, uint64_t cases) {
    finding worse = other.verdict > one.verdict ? other : one;
    finding_free(other.verdict > one.verdict ? &one : &other);
    worse.cases = cases;
    return worse;
}

void set_witness(finding *of, uint64_t index, symbol at, text *sentence) {
    assert(of->verdict == VIOLATED && !of->witness.text);
    of->witness.event = index;
    of->witness.at = at;
    of->witness.text = text_release(sentence);
    show_event(of, index);
}

void show_event(finding *of, uint64_t index) {
    excerpt *lines = &of->witness.nearby;
    ARRAY_EACH(line, lines)
        if (line->index == index)
            return;
    ARRAY_PUSH(lines, (excerpt_line){.index = index});
    for (size_t i = lines->count - 1; i && lines->items[i - 1].index > index; i--) {
        lines->items[i].index = lines->items[i - 1].index;
        lines->items[i - 1].index = index;
    }
}

void show_call(finding *of, const call *shown) {
    show_event(of, shown->begin);
    if (has_returned(shown))
        show_event(of, shown->end);
}

static bool is_data_access(const action *of) {
    return is_shared(of) && !of->implied && (of->kind == ACT_READ || of->kind == ACT_WRITE);
}

static void show_writes_between(finding *of, const call *writer, uint64_t from, uint64_t to) {
    ARRAY_EACH(done, &writer->actions)
        if (is_data_access(done) && done->kind == ACT_WRITE && done->event < to &&
            writer->end > from && of->witness.nearby.count < (size_t)3 * ACCESSES_SHOWN) {
            show_event(of, writer->begin);
            show_event(of, done->event);
        }
}

void show_accesses(finding *of, const call_list *calls, const call *shown, size_t count) {
    uint64_t first = NOT_YET;
    uint64_t last = 0;
    show_event(of, shown->begin);
    for (size_t left = ACCESSES_SHOWN; count && left; count--) {
        const action *done = &shown->actions.items[count - 1];
        if (!is_data_access(done))
            continue;
        show_event(of, done->event);
        first = done->event;
        last = last ? last : done->event;
        left--;
    }
    ARRAY_EACH(other, calls)
        if (other != shown)
            show_writes_between(of, other, first, last);
}

void word_reads(text *to, const call *reader, size_t count) {
    bool *aborted = aborted_actions(reader, count);
    ARRAY(const action *) reads = {0};
    for (size_t i = 0; i < count; i++)
        if (!aborted[i] && is_data_access(&reader->actions.items[i]) &&
            reader->actions.items[i].kind == ACT_READ)
            ARRAY_PUSH(&reads, &reader->actions.items[i]);
    size_t first = reads.count > READS_SHOWN ? reads.count - READS_SHOWN : 0;
    text_add_string(to, first ? "…, " : reads.count ? "" : "nothing that changes");
    for (size_t i = first; i < reads.count; i++) {
        text_add_string(to, i == first ? "" : i + 1 == reads.count ? " and " : ", ");
        word_read(to, reads.items[i]);
    }
    ARRAY_FREE(&reads);
    free(aborted);
}

static symbol interned(text *words) {
    symbol name = intern(text_string(words));
    text_free(words);
    return name;
}

symbol call_name(const call *of) {
    text words = {0};
    word_call(&words, of);
    return interned(&words);
}

symbol result_name(const call *of) {
    text words = {0};
    word_result(&words, of->result);
    return interned(&words);
}

symbol post_state_name(const execution *run, size_t state) {
    return state ? intern_format("the state after %s", call_name(run->updates.items[state - 1]))
                 : "the initial state";
}

void word_local_state(text *to, const call *of, const local_state *local) {
    text_add(to, "%s has read ", call_name(of));
    word_reads(to, of, local->actions);
    if (local->event == of->end)
        text_add(to, ", and returns %s", result_name(of));
}
