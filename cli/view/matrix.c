/* Algorithms against properties, a sign a verdict. */
#include <string.h>

#include "cli/common/terminal.h"
#include "cli/view/report.h"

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
    matrix_layout layout = {0};
    ARRAY_EACH(algorithm, shown)
        layout.columns |= algorithm->checked;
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

static void add_row(text *out, const matrix_layout *layout, const algorithm_report *row,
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
        PROPERTY_EACH(id, algorithm->checked)
            if (algorithm->findings[id].verdict == wanted)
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
        add_row(out, &layout, &shown->items[row], remarks ? remarks[row].claim : NULL);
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
    char *sentence =
        format_string("%s verdicts%s cover %s.", opening, text_string(&names), first->coverage);
    text_add_wrapped(out, sentence, 0, terminal_width());
    text_add_string(out, "\n");
    free(sentence);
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
}
