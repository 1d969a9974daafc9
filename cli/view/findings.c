/* One algorithm's verdicts as a table, and then its witnesses. */
#include <inttypes.h>
#include <string.h>

#include "cli/common/terminal.h"
#include "cli/view/report.h"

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

static void add_row(text *out, property_id id, const finding *found, size_t verdict_column) {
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
    text scope = {0};
    if (shown->coverage)
        text_add_string(&scope, shown->coverage);
    else
        text_add_count(&scope, shown->traces, "trace", "traces");
    if (shown->exploration.states) {
        text_add_string(&scope, " (");
        text_add_count(&scope, shown->exploration.states, "state)", "states)");
    }
    text_add_styled(out, BOLD, "%s", shown->name);
    text_add_string(out, ": ");
    text_add_wrapped(out, text_string(&scope), MARGIN, terminal_width());
    text_add_string(out, "\n");
    text_free(&scope);
}

void view_verdicts(text *out, const algorithm_report *shown) {
    add_heading(out, shown);
    size_t verdict_column = MARGIN + widest_label(shown->checked) + 2;
    PROPERTY_EACH(id, shown->checked)
        add_row(out, id, &shown->findings[id], verdict_column);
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
