#include "cli/view/verification.h"

#include <string.h>

#include "cli/view/witness.h"

static const struct {
    property_id id;
    const char *kept, *broken;
} failures[] = {
    {MEMORY_SAFETY, "memory-safe", "can crash, or misuse memory or a lock"},
    {LINEARIZABILITY, "linearizable", "is not linearizable"},
    {DEADLOCK_FREEDOM, "deadlock-free", "can deadlock"},
    {LIVELOCK_FREEDOM, "livelock-free", "can livelock"},
};

/* "a, b and c". Tells which properties it named. */
static property_set list_failures(text *sentence, const algorithm_report *judged, verdict wanted) {
    property_set listed = 0;
    for (size_t i = 0; i < COUNT_OF(failures); i++)
        listed |= with_verdict(judged, wanted) & PROPERTY_BIT(failures[i].id);
    int left = __builtin_popcountll(listed);
    for (size_t i = 0; i < COUNT_OF(failures); i++) {
        if (!has_property(listed, failures[i].id))
            continue;
        left--;
        text_add(sentence, "%s%s", wanted == VIOLATED ? failures[i].broken : failures[i].kept,
                 left > 1 ? ", "
                 : left   ? " and "
                          : "");
    }
    return listed;
}

static style tell_verdict(text *sentence, const algorithm_report *judged, const char *cut) {
    search_conclusion shown = conclude_search(judged, cut != NULL);
    if (shown == CONCLUSION_FAILED) {
        text_add(sentence, "%s ", judged->name);
        list_failures(sentence, judged, VIOLATED);
        text_add_string(sentence, ".");
        return RED;
    }
    if (shown == CONCLUSION_CUT_SHORT) {
        text_add(sentence, "No answer: the search was cut short, since %s.", cut);
    } else if (shown == CONCLUSION_SAMPLED) {
        text_add(sentence,
                 "No failure showed in %s. That is not every schedule, so it is no proof.",
                 judged->coverage);
    } else {
        text_add(sentence, "%s is ", judged->name);
        list_failures(sentence, judged, HELD);
        text_add(sentence, " in %s.", judged->coverage);
        return GREEN;
    }
    return YELLOW;
}

static void add_line(text *out, style look, const char *words) {
    text wrapped = {0};
    text_add_wrapped(&wrapped, words, 0, is_terminal(stdout) ? terminal_width() : SIZE_MAX);
    for (char *rest = wrapped.bytes; rest;)
        text_add_line(out, look, "%s", strsep(&rest, "\n"));
    text_free(&wrapped);
}

/* The cause is told once, below the table, and not in each row. */
static void view_table(text *out, algorithm_report brief, const char *cut) {
    PROPERTY_EACH(id, cut ? with_verdict(&brief, UNKNOWN) : 0)
        brief.findings[id].note = (char *)"the search was cut short";
    view_verdicts(out, &brief);
}

static void tell_open_questions(text *out, const algorithm_report *judged, const char *cut) {
    text sentence = {0};
    bool failed = main_violation(judged, 0) != PROPERTY_COUNT;
    property_set open = cut ? 0 : with_verdict(judged, UNKNOWN);
    if (cut && failed)
        text_add(&sentence, "The search was cut short, since %s", cut);
    if (open && failed)
        text_add_string(&sentence, "Some verdicts are unknown; mend the failure first");
    PROPERTY_EACH(id, failed ? 0 : open)
        text_add(&sentence, "%s%s", sentence.length ? ", " : "There is no answer on ",
                 property_of(id)->name);
    if (sentence.length) {
        text_add_string(&sentence, ".");
        add_line(out, YELLOW, text_string(&sentence));
    }
    text_free(&sentence);
}

static void view_verification(text *out, const algorithm_report *judged, property_set named,
                              const char *cut) {
    view_table(out, *judged, cut);
    text_add_string(out, "\n");
    text sentence = {0};
    style look = tell_verdict(&sentence, judged, cut);
    add_line(out, look, text_string(&sentence));
    text_clear(&sentence);
    tell_open_questions(out, judged, cut);
    property_id first = main_violation(judged, 0);
    PROPERTY_EACH(id, with_verdict(judged, VIOLATED)) {
        if (property_of(id)->fails_run || has_property(named, id)) {
            text_add_string(out, "\n");
            view_witness(out, id, &judged->findings[id].witness);
        } else if (first == PROPERTY_COUNT && !sentence.length) {
            text_add(&sentence,
                     "The violations above are findings, not failures. To see how one "
                     "comes about, name it: --check %s",
                     property_of(id)->name);
        }
    }
    if (sentence.length)
        add_line(out, DIM, text_string(&sentence));
    text_free(&sentence);
}

exit_status present_verification(const report *shown, report_options options, property_set named,
                                 const char *cut, problem *why) {
    if (!is_standard_output(options.json)) {
        text out = {0};
        view_verification(&out, &shown->items[0], named | options.required, cut);
        print_text(&out);
    } else if (cut) {
        print_warning("the search was cut short, since %s", cut);
    }
    options.layout = LAYOUT_NOTHING;
    options.cut_short = cut != NULL;
    return present_report(shown, &options, why);
}
