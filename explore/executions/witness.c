/* What the witnesses of these checks are made of. */
#include "explore/executions/parts.h"
#include "explore/executions/resemblance.h"

enum { READS_TOLD = 6, ACCESSES_SHOWN = 10 };

bool note_case(finding *of, verdict found) {
    bool first = found == VIOLATED && of->verdict != VIOLATED;
    of->cases++;
    of->verdict = found > of->verdict ? found : of->verdict;
    return first;
}

void tell_violation(finding *of, uint64_t index, symbol at, text *sentence) {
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
    bool *voided = voided_actions(reader, count);
    ARRAY(const action *) reads = {0};
    for (size_t i = 0; i < count; i++)
        if (!voided[i] && is_data_access(&reader->actions.items[i]) &&
            reader->actions.items[i].kind == ACT_READ)
            ARRAY_PUSH(&reads, &reader->actions.items[i]);
    size_t first = reads.count > READS_TOLD ? reads.count - READS_TOLD : 0;
    text_add_string(to, first ? "…, " : reads.count ? "" : "nothing that changes");
    for (size_t i = first; i < reads.count; i++) {
        text_add_string(to, i == first ? "" : i + 1 == reads.count ? " and " : ", ");
        word_read(to, reads.items[i]);
    }
    ARRAY_FREE(&reads);
    free(voided);
}

void word_post_state(text *to, const timeline *line, size_t state) {
    text_add_string(to, state ? "the state after " : "the initial state");
    if (state)
        word_call(to, line->updates.items[state - 1]);
}

finding finding_copy(const finding *of) {
    finding copy = *of;
    copy.note = of->note ? copy_string(of->note) : NULL;
    copy.witness.text = of->witness.text ? copy_string(of->witness.text) : NULL;
    ARRAY_COPY(&copy.witness.nearby, &of->witness.nearby);
    ARRAY_EACH(line, &copy.witness.nearby)
        line->words = line->words ? copy_string(line->words) : NULL;
    return copy;
}
