#include "cli/view/verification.h"

#include <string.h>

#include "cli/view/witness.h"

static const struct {
    property_id id;
    const char *kept, *broken;
} failures[] = {
    {MEMORY_SAFETY, "memory-safe", "can crash, or misuse memory or a lock"},
    {LINEARIZABILITY, "linearizable", "is not linearizable"},
    {MUTUAL_EXCLUSION, "mutually exclusive", "lets two threads in at once"},
    {DEADLOCK_FREEDOM, "deadlock-free", "can deadlock"},
    {LIVELOCK_FREEDOM, "livelock-free", "can livelock"},
    {DATA_RACE_FREEDOM, "free of data races", "has a data race"},
};

/* "a, b and c". Tells which properties it named. */
static property_set list_failures(text *sentence, const algorithm_report *judged, verdict wanted) {
    property_set listed = 0;
    for (size_t i = 0; i < COUNT_OF(failures); i++)
        listed |= with_verdict(judged, wanted) & failures_of(judged) & PROPERTY_BIT(failures[i].id);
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

/* "B waits for head.lock, which A holds" is what comes before a semicolon. */
static bool has_same_cause(const witness *one, const witness *other) {
    size_t length = one->text ? strcspn(one->text, ";") : 0;
    return length && other->text && strncmp(one->text, other->text, length + 1) == 0;
}

/* One wait or spin violates many of the progress properties. Gives the first among those. */
static property_id first_with_cause(const algorithm_report *judged, property_set among,
                                    property_id of) {
    property_set alike = has_property(PROGRESS_PROPERTIES, of) ? among & PROGRESS_PROPERTIES : 0;
    PROPERTY_EACH(id, alike & with_verdict(judged, VIOLATED))
        if (has_same_cause(&judged->findings[id].witness, &judged->findings[of].witness))
            return id;
    return of;
}

/* A cause is told once, and not in each row. */
static void view_table(text *out, const algorithm_report *judged, const char *cut) {
    algorithm_report brief = *judged;
    PROPERTY_EACH(id, cut ? with_verdict(judged, UNKNOWN) : 0)
        brief.findings[id].note = (char *)"the search was cut short";
    PROPERTY_EACH(id, with_verdict(judged, VIOLATED)) {
        property_id first = first_with_cause(judged, judged->checked, id);
        if (first != id)
            brief.findings[id].witness.text =
                (char *)intern_format("as %s", property_of(first)->name);
    }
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

static void view_summary(text *out, const algorithm_report *judged, const char *cut) {
    text sentence = {0};
    style look = tell_verdict(&sentence, judged, cut);
    add_line(out, look, text_string(&sentence));
    const finding *linearizable = &judged->findings[LINEARIZABILITY];
    if (look != RED && linearizable->verdict == HELD && linearizable->note) {
        text_clear(&sentence);
        text_add(&sentence, "As for linearizability, %s.", linearizable->note);
        add_line(out, YELLOW, text_string(&sentence));
    }
    text_free(&sentence);
    tell_open_questions(out, judged, cut);
}

static bool is_same_run(const witness *one, const witness *other) {
    return one->replay && other->replay && strcmp(one->replay, other->replay) == 0;
}

static void view_witnesses(text *out, const algorithm_report *judged, property_set told) {
    PROPERTY_EACH(id, told) {
        const witness *shown = &judged->findings[id].witness;
        property_id first = first_with_cause(judged, told, id);
        text_add_string(out, "\n");
        if (first == id || !is_same_run(shown, &judged->findings[first].witness)) {
            view_witness(out, id, shown);
            continue;
        }
        text_add_styled(out, RED, "%s", property_of(id)->name);
        text_add(out, " is violated in the same way as %s.\n", property_of(first)->name);
    }
}

static void view_verification(text *out, const algorithm_report *judged, property_set named,
                              const char *cut) {
    view_summary(out, judged, cut);
    text_add_string(out, "\n");
    view_table(out, judged, cut);
    property_set violated = with_verdict(judged, VIOLATED);
    property_set untold = violated & ~failures_of(judged) & ~named;
    if (untold && main_violation(judged, 0) == PROPERTY_COUNT) {
        char *hint =
            format_string("The violations above are findings, not failures. To see how one "
                          "comes about, name it: --check %s",
                          property_of(next_property(untold, 0))->name);
        text_add_string(out, "\n");
        add_line(out, DIM, hint);
        free(hint);
    }
    view_witnesses(out, judged, violated & ~untold);
}

void print_verification(const algorithm_report *judged, const report_options *options,
                        property_set named, const char *cut) {
    if (!is_standard_output(options->json)) {
        text out = {0};
        view_verification(&out, judged, named | options->required, cut);
        print_text(&out);
    } else if (cut) {
        print_warning("the search was cut short, since %s", cut);
    }
}

exit_status conclude_verification(const report *shown, report_options options, const char *cut,
                                  problem *why) {
    options.layout = LAYOUT_NOTHING;
    options.cut_short = cut != NULL;
    return present_report(shown, &options, why);
}
