#include "cli/view/report.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "base/json.h"
#include "base/output.h"
#include "cli/view/witness.h"

/* One algorithm's verdicts as a table, and then its witnesses. */

enum { MARGIN = 2, SP_NAME_WIDTH = 6, VERDICT_WIDTH = 10, NARROWEST_DETAIL = 30 };

style verdict_style(verdict of) {
    return of == VIOLATED ? RED : of == HELD ? GREEN : YELLOW;
}

/* "SP6" says nothing without its title; the other names speak for themselves. */
static void add_label(text *out, property_id id) {
    const property *row = property_of(id);
    if (has_property(SP_PROPERTIES, id))
        text_add(out, "%-*s%s", SP_NAME_WIDTH, row->name, row->title);
    else
        text_add_string(out, row->name);
}

static size_t widest_label(property_set shown) {
    size_t widest = 0;
    PROPERTY_EACH(id, shown) {
        text label = {0};
        add_label(&label, id);
        widest = label.length > widest ? label.length : widest;
        text_free(&label);
    }
    return widest;
}

/* The first sentence says what happened. The reasons follow the table, with the witness. */
static int first_sentence_length(const char *words) {
    size_t length = strcspn(words, "\n");
    const char *stop = strstr(words, ". ");
    if (stop && (size_t)(stop - words) < length)
        length = (size_t)(stop - words);
    while (length && strchr(".:", words[length - 1]))
        length--;
    return (int)length;
}

static void add_violation(text *detail, const witness *shown) {
    const char *words = shown->text ? shown->text : "no witness was kept";
    text_add(detail, "%.*s (", first_sentence_length(words), words);
    if (shown->at)
        text_add(detail, "%s, ", shown->at);
    text_add(detail, "event %" PRIu64 ")", shown->event);
}

static char *detail_of(property_id id, const finding *found) {
    const property *row = property_of(id);
    text detail = {0};
    if (found->verdict == VIOLATED)
        add_violation(&detail, &found->witness);
    else if (found->verdict == HELD)
        text_add_count(&detail, found->cases, row->one_case, row->many_cases);
    else if (found->verdict == UNTESTED && !found->note)
        text_add(&detail, "needs %s", row->needs);
    else if (!found->note)
        text_add_string(&detail, "no answer within the budget");
    if (found->note)
        text_add(&detail, "%s%s", detail.length ? "; " : "", found->note);
    return text_release(&detail);
}

static void add_verdict_row(text *out, property_id id, const finding *found,
                            size_t verdict_column) {
    text_pad(out, MARGIN);
    add_label(out, id);
    text_pad(out, verdict_column);
    text_add_styled(out, verdict_style(found->verdict), "%s",
                    found->verdict == VIOLATED ? "VIOLATED" : verdict_name(found->verdict));
    size_t indent = verdict_column + VERDICT_WIDTH;
    if (indent + NARROWEST_DETAIL > terminal_width()) {
        indent = MARGIN + SP_NAME_WIDTH;
        text_add_string(out, "\n");
    }
    text_pad(out, indent);
    char *detail = detail_of(id, found);
    /* Off a terminal a row stays one line, for grep. */
    text_add_wrapped(out, detail, indent, is_terminal(stdout) ? terminal_width() : SIZE_MAX);
    text_add_string(out, "\n");
    free(detail);
}

static void add_heading(text *out, const algorithm_report *shown) {
    uint64_t states = shown->exploration.states;
    count_label traces = counted(shown->traces, "trace", "traces");
    text_add_styled(out, BOLD, "%s", shown->name);
    text_add_string(out, ": ");
    text_add_paragraph(out, MARGIN, states ? "%s (%s)" : "%s",
                       shown->coverage ? shown->coverage : traces.letters,
                       counted(states, "state", "states").letters);
}

static void add_assumptions(text *out, const algorithm_report *shown) {
    static const char *const caveats[] = {"assumptions", "under_sc"};
    for (size_t i = 0; i < COUNT_OF(caveats); i++) {
        symbol words = json_symbol(shown->more, caveats[i]);
        if (!words)
            continue;
        text_add_string(out, "  ");
        text_add_paragraph(out, MARGIN, "For %s, %s.", shown->name, words);
    }
}

void view_verdicts(text *out, const algorithm_report *shown) {
    add_heading(out, shown);
    size_t verdict_column = MARGIN + widest_label(shown->checked) + 2;
    PROPERTY_EACH(id, shown->checked)
        add_verdict_row(out, id, &shown->findings[id], verdict_column);
    if (shown->inferred_phases)
        text_add_string(out, "  The phases of updates were inferred from their events.\n");
    else if (shown->evasions[EVASION_UNMARKED])
        text_add_string(out,
                        "  An update works outside its marks; --phases inferred judges that.\n");
    if (json_symbol(shown->more, "left_out"))
        text_add_line(out, PLAIN, "  %s", json_symbol(shown->more, "left_out"));
    add_assumptions(out, shown);
}

/* The first property that has this one's witness. */
static property_id first_with_witness(const algorithm_report *shown, property_id of) {
    const witness *own = &shown->findings[of].witness;
    PROPERTY_EACH(id, shown->checked) {
        const witness *other = &shown->findings[id].witness;
        if (shown->findings[id].verdict == VIOLATED && own->text && other->text &&
            other->event == own->event && strcmp(other->text, own->text) == 0)
            return id;
    }
    return of;
}

void view_findings(text *out, const algorithm_report *shown) {
    view_verdicts(out, shown);
    PROPERTY_EACH(id, shown->checked) {
        if (shown->findings[id].verdict != VIOLATED)
            continue;
        text_add_string(out, "\n");
        property_id first = first_with_witness(shown, id);
        if (first == id) {
            view_witness(out, id, &shown->findings[id].witness);
            continue;
        }
        text_add_styled(out, RED, "%s", property_of(id)->name);
        text_add(out, " is violated in the same way as %s.\n", property_of(first)->name);
    }
}

/* Algorithms against properties, a sign a verdict. */

static const char *const signs[] = {
    [UNTESTED] = "-", [HELD] = "✓", [UNKNOWN] = "?", [VIOLATED] = "✗"};

const char *verdict_sign(verdict of) {
    return signs[of];
}

typedef struct {
    property_set columns;
    size_t starts[PROPERTY_COUNT];
    size_t claims; /* where they start, or 0 if there are none */
} matrix_layout;

static size_t widest_name(const report *shown) {
    size_t widest = 0;
    ARRAY_EACH(algorithm, shown)
        widest = widen_for(widest, algorithm->name);
    return widest;
}

static matrix_layout lay_out(const report *shown, const row_remarks *remarks) {
    matrix_layout layout = {.columns = checked_in(shown)};
    size_t column = widest_name(shown) + 2;
    PROPERTY_EACH(id, layout.columns) {
        layout.starts[id] = column;
        column += strlen(property_of(id)->heading) + 1;
    }
    for (size_t row = 0; remarks && row < shown->count; row++)
        if (remarks[row].claim)
            layout.claims = column + 1;
    return layout;
}

static void add_headings(text *out, const matrix_layout *layout) {
    PROPERTY_EACH(id, layout->columns) {
        text_pad(out, layout->starts[id]);
        text_add_styled(out, BOLD, "%s", property_of(id)->heading);
    }
    if (layout->claims) {
        text_pad(out, layout->claims);
        text_add_styled(out, BOLD, "the report says");
    }
    text_add_string(out, "\n");
}

static void add_matrix_row(text *out, const matrix_layout *layout, const algorithm_report *row,
                           const char *claim) {
    text_add_safe(out, row->name);
    PROPERTY_EACH(id, row->checked) {
        verdict found = row->findings[id].verdict;
        text_pad(out, layout->starts[id] + (strlen(property_of(id)->heading) - 1) / 2);
        text_add_styled(out, verdict_style(found), "%s", signs[found]);
    }
    if (claim && *claim) {
        text_pad(out, layout->claims);
        text_add_safe(out, claim);
    }
    text_add_string(out, "\n");
}

static bool shows_verdict(const report *shown, verdict wanted) {
    ARRAY_EACH(algorithm, shown)
        if (with_verdict(algorithm, wanted))
            return true;
    return false;
}

static void add_legend(text *out, const report *shown, property_set columns) {
    static const verdict order[] = {HELD, VIOLATED, UNTESTED, UNKNOWN};
    text legend = {0};
    for (size_t i = 0; i < COUNT_OF(order); i++)
        if (shows_verdict(shown, order[i]))
            text_add(&legend, "%s%s %s", legend.length ? "   " : "", signs[order[i]],
                     verdict_name(order[i]));
    PROPERTY_EACH(id, columns & ~SP_PROPERTIES) {
        char *entry = format_string("%s: %s", property_of(id)->heading, property_of(id)->name);
        if (display_width(text_string(&legend)) + strlen("   ") + strlen(entry) >
            terminal_width()) {
            text_add(out, "\n%s", text_string(&legend));
            text_clear(&legend);
        }
        text_add(&legend, "%s%s", legend.length ? "   " : "", entry);
        free(entry);
    }
    text_add(out, "\n%s\n", text_string(&legend));
    text_free(&legend);
}

void view_matrix(text *out, const report *shown, const row_remarks *remarks) {
    matrix_layout layout = lay_out(shown, remarks);
    add_headings(out, &layout);
    for (size_t row = 0; row < shown->count; row++)
        add_matrix_row(out, &layout, &shown->items[row], remarks ? remarks[row].claim : NULL);
    add_legend(out, shown, layout.columns);
}

static bool same_coverage(const algorithm_report *one, const algorithm_report *other) {
    return one->coverage && other->coverage && strcmp(one->coverage, other->coverage) == 0;
}

static bool is_shared_by_most(const report *shown, const algorithm_report *row) {
    size_t sharing = 0;
    ARRAY_EACH(other, shown)
        sharing += same_coverage(row, other);
    return sharing > shown->count / 2;
}

/* One sentence for all the algorithms that were run as `first` was, unless it was said before. */
static void add_coverage(text *out, const report *shown, const algorithm_report *first,
                         const char *opening, bool by_name) {
    text names = {0};
    ARRAY_EACH(other, shown) {
        if (!same_coverage(first, other))
            continue;
        if (other < first)
            return;
        if (by_name)
            text_add(&names, "%s%s", names.length ? ", " : " for ", other->name);
    }
    text_add_paragraph(out, 0, "%s verdicts%s cover %s.", opening, text_string(&names),
                       first->coverage);
    text_free(&names);
}

/* The exceptions by name, and then the rest. */
void view_coverage(text *out, const report *shown) {
    size_t before = out->length;
    ARRAY_EACH(row, shown)
        if (row->coverage && !is_shared_by_most(shown, row))
            add_coverage(out, shown, row, "The", true);
    ARRAY_EACH(row, shown)
        if (row->coverage && is_shared_by_most(shown, row))
            add_coverage(out, shown, row, out->length > before ? "The other" : "The", false);
    ARRAY_EACH(row, shown) {
        if (json_symbol(row->more, "sampled"))
            text_add_paragraph(out, 0, "For %s, %s.", row->name, json_symbol(row->more, "sampled"));
        add_assumptions(out, row);
    }
}

bool report_options_read(const arguments *given, property_set all, report_options *options,
                         problem *why) {
    options->json = flag_value(given, "--json");
    options->html = flag_value(given, "--html");
    return flag_properties(given, "--require", all, &options->required, why);
}

bool read_phases(const arguments *given, phase_source *phases, problem *why) {
    const char *word = flag_value(given, "--phases");
    if (!word)
        return true;
    bool marked = strcasecmp(word, "marked") == 0;
    *phases = marked ? PHASES_MARKED : PHASES_INFERRED;
    return marked || strcasecmp(word, "inferred") == 0 ||
           FAIL(why, "--phases takes marked or inferred, not '%s'", word);
}

exit_status report_status(const report *judged, const report_options *options) {
    exit_status status = options->cut_short ? STATUS_NO_ANSWER : STATUS_FINE;
    for (size_t row = 0; row < judged->count; row++) {
        bool excused = options->remarks && options->remarks[row].broken_on_purpose;
        status = worse_status(status, algorithm_status(&judged->items[row], options->required,
                                                       options->unasked, excused));
    }
    return status;
}

static void print_report(const report *shown, const report_options *options) {
    text out = {0};
    if (options->layout != LAYOUT_USUAL || shown->count > 1)
        view_matrix(&out, shown, options->remarks);
    if (options->layout == LAYOUT_MATRIX) {
        view_coverage(&out, shown);
    } else {
        ARRAY_EACH(algorithm, shown) {
            text_add_string(&out, out.length ? "\n" : "");
            view_findings(&out, algorithm);
        }
    }
    print_text(&out);
}

static void print_unmet(const algorithm_report *judged, property_set required) {
    text unmet = {0};
    PROPERTY_EACH(id, unmet_requirements(judged, required)) {
        bool checked = has_property(judged->checked, id);
        text_add(&unmet, "%s%s is %s", unmet.length ? ", " : "", property_of(id)->name,
                 verdict_name(checked ? judged->findings[id].verdict : UNTESTED));
        if (!checked) /* so no row has said what it needs */
            text_add(&unmet, " (it needs %s)", property_of(id)->needs);
    }
    if (unmet.length)
        print_error("%s does not meet --require: %s", judged->name, text_string(&unmet));
    text_free(&unmet);
}

exit_status present_report(const report *shown, const report_options *options, problem *why) {
    bool data_instead = is_standard_output(options->json) || is_standard_output(options->html);
    if (!data_instead && options->layout != LAYOUT_NOTHING && shown->count)
        print_report(shown, options);
    ARRAY_EACH(algorithm, shown) {
        ARRAY_EACH(warning, &algorithm->warnings)
            print_warning("%s", *warning);
        print_unmet(algorithm, options->required);
    }
    if (options->json && !write_json(options->json, report_to_json(shown, options->remarks), why))
        return STATUS_BAD_INPUT;
    if (options->html && !write_page(options->html, shown, report_to_json(shown, options->remarks),
                                     options->runs, why))
        return STATUS_BAD_INPUT;
    return flush_standard_output(why) ? report_status(shown, options) : STATUS_BAD_INPUT;
}
