#include "cli/view/table4.h"

#include <string.h>

#include "cli/view/report.h"
#include "report/properties.h"
#include "report/published.h"

static const char legend[] =
    "* inferred: the report's prose does not name it, but its total calls for it. Under "
    "\"differs\", "
    "+8 is a violation that only we find, and -8 one that only the report has.";

enum { NAME_AT = 6, SIGNS_AT = 24, SIGN_WIDTH = 3, TOTAL_AT = 55, CLAIM_AT = 62, DIFFERS_AT = 84 };

static int our_total(const algorithm_report *row) {
    return __builtin_popcountll(SP_PROPERTIES & with_verdict(row, HELD));
}

static int published_total(const published_verdicts *said) {
    return __builtin_popcountll(SP_PROPERTIES & ~published_violations(said));
}

/* "+8 -3". The caller frees it. */
static char *tell_differences(const algorithm_report *row) {
    text told = {0};
    PROPERTY_EACH(id, disagreements(row))
        text_add(&told, "%s%c%d", told.length ? " " : "",
                 row->findings[id].verdict == VIOLATED ? '+' : '-', (int)id + 1);
    return text_release(&told);
}

static void add_at(text *out, size_t column, const char *heading) {
    text_pad(out, column);
    text_add_styled(out, BOLD, "%s", heading);
}

static void add_headings(text *out) {
    add_at(out, SIGNS_AT, "we find");
    add_at(out, CLAIM_AT, "the report says");
    text_add_string(out, "\n");
    add_at(out, 0, "year");
    add_at(out, SIGNS_AT - strlen("SP"), "SP");
    PROPERTY_EACH(id, SP_PROPERTIES)
        add_at(out, SIGNS_AT + id * SIGN_WIDTH, property_of(id)->name + strlen("SP"));
    add_at(out, TOTAL_AT, "held");
    add_at(out, CLAIM_AT, "held violates");
    add_at(out, DIFFERS_AT, "differs");
    text_add_string(out, "\n");
}

static void add_row(text *out, const algorithm_report *row) {
    const published_verdicts *said = published_about(row->name);
    text_add(out, "%-*d%s", NAME_AT, said->year, said->name);
    PROPERTY_EACH(id, SP_PROPERTIES) {
        verdict found = row->findings[id].verdict;
        text_pad(out, SIGNS_AT + id * SIGN_WIDTH);
        text_add_styled(out, verdict_style(found), "%s", verdict_sign(found));
    }
    text_pad(out, TOTAL_AT);
    text_add(out, "%4d", our_total(row));
    text_pad(out, CLAIM_AT);
    text_add(out, "%4d %s", published_total(said), said->violates);
    if (disagreements(row)) {
        char *told = tell_differences(row);
        text_pad(out, DIFFERS_AT);
        text_add_styled(out, YELLOW, "%s", told);
        free(told);
    }
    text_add_string(out, "\n");
}

static void add_summary(text *out, const report *shown) {
    int judged = 0, differing = 0;
    ARRAY_EACH(row, shown) {
        judged += __builtin_popcountll(SP_PROPERTIES &
                                       (with_verdict(row, HELD) | with_verdict(row, VIOLATED)));
        differing += __builtin_popcountll(disagreements(row));
    }
    text_add(out, "%d of %d verdicts agree. `explain table4` has the reasons for the rest.\n",
             judged - differing, judged);
}

/* The table has no column for these, and they should never happen. */
static void add_failures(text *out, const report *shown) {
    ARRAY_EACH(row, shown)
        PROPERTY_EACH(id, row->checked & ~SP_PROPERTIES)
            if (row->findings[id].verdict >= UNKNOWN)
                text_add(out, "%s: %s is %s.\n", row->name, property_of(id)->name,
                         verdict_name(row->findings[id].verdict));
}

void view_table4(text *out, const report *shown) {
    add_headings(out);
    ARRAY_EACH(row, shown)
        add_row(out, row);
    text_add(out, "\n%s held   %s violated\n", verdict_sign(HELD), verdict_sign(VIOLATED));
    text_add_paragraph(out, 0, "%s", legend);
    add_summary(out, shown);
    add_failures(out, shown);
}

static void add_names(cJSON *to, const char *member, property_set set) {
    cJSON *names = cJSON_AddArrayToObject(to, member);
    PROPERTY_EACH(id, set)
        json_append_string(names, property_of(id)->name);
}

void add_table4_members(report *shown) {
    ARRAY_EACH(row, shown) {
        const published_verdicts *said = published_about(row->name);
        cJSON *object = cJSON_AddObjectToObject(more_members(row), "table4");
        json_add_count(object, "year", (uint64_t)said->year);
        json_add_string(object, "structure", said->structure);
        json_add_string(object, "kind", said->kind);
        json_add_count(object, "total", (uint64_t)published_total(said));
        add_names(object, "violates", published_violations(said));
        add_names(object, "inferred", inferred_violations(said));
        add_names(object, "differs", disagreements(row));
    }
}

void add_table4_headings(sheet *to) {
    static const char *const headings[] = {"held in the report", "held here", "differs", "year",
                                           "structure",          "kind"};
    for (size_t i = 0; i < COUNT_OF(headings); i++)
        sheet_add(to, "%s", headings[i]);
}

void add_table4_cells(sheet *to, const algorithm_report *row) {
    const published_verdicts *said = published_about(row->name);
    text names = {0};
    PROPERTY_EACH(id, disagreements(row))
        text_add(&names, "%s%s", names.length ? " " : "", property_of(id)->name);
    sheet_add(to, "%d", published_total(said));
    sheet_add(to, "%d", our_total(row));
    sheet_add(to, "%s", text_string(&names));
    sheet_add(to, "%d", said->year);
    sheet_add(to, "%s", said->structure);
    sheet_add(to, "%s", said->kind);
    text_free(&names);
}
