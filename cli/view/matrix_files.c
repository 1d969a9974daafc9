#include "cli/view/matrix_files.h"

#include "cli/common/destinations.h"
#include "cli/view/table4.h"

typedef const char *verdict_speller(verdict of);

static sheet matrix_sheet(const report *shown, const row_remarks *remarks, bool table4,
                          verdict_speller *spell) {
    property_set columns = checked_in(shown);
    sheet cells = {0};
    sheet_begin_row(&cells);
    sheet_add(&cells, "algorithm");
    PROPERTY_EACH(id, columns)
        sheet_add(&cells, "%s", property_of(id)->name);
    sheet_add(&cells, "the report says");
    if (table4)
        add_table4_headings(&cells);
    ARRAY_EACH(row, shown) {
        const char *said = remarks[row - shown->items].claim;
        sheet_begin_row(&cells);
        sheet_add(&cells, "%s", row->name);
        PROPERTY_EACH(id, columns)
            sheet_add(&cells, "%s",
                      has_property(row->checked, id) ? spell(row->findings[id].verdict) : "");
        sheet_add(&cells, "%s", said ? said : "");
        if (table4)
            add_table4_cells(&cells, row);
    }
    return cells;
}

/* CSV has no place for a footnote, so each row says what it covers. */
static void add_coverage_column(sheet *cells, const report *shown) {
    ARRAY_PUSH(&cells->items[0], copy_string("covers"));
    for (size_t i = 0; i < shown->count; i++) {
        const char *coverage = shown->items[i].coverage;
        symbol sampled = json_symbol(shown->items[i].more, "sampled");
        ARRAY_PUSH(&cells->items[i + 1],
                   format_string("%s%s%s", coverage ? coverage : "", sampled ? "; " : "",
                                 sampled ? sampled : ""));
    }
}

static void add_footnotes(text *out, const report *shown) {
    text_add_string(out, "\n");
    for (verdict of = UNTESTED; of <= VIOLATED; of++)
        text_add(out, "%s%s %s", of == UNTESTED ? "Signs: " : ", ", verdict_sign(of),
                 verdict_name(of));
    text_add_string(out, ". A star marks what we infer from the report's totals.\n");
    text sentences = {0};
    view_coverage(&sentences, shown);
    text_add_markdown(out, text_string(&sentences));
    text_free(&sentences);
}

static bool write_csv(const report *shown, const row_remarks *remarks, matrix_files wanted,
                      problem *why) {
    sheet cells = matrix_sheet(shown, remarks, wanted.table4, verdict_name);
    text out = {0};
    add_coverage_column(&cells, shown);
    view_csv(&out, &cells);
    sheet_free(&cells);
    return write_and_free(wanted.csv, &out, why);
}

static bool write_markdown(const report *shown, const row_remarks *remarks, matrix_files wanted,
                           problem *why) {
    sheet cells = matrix_sheet(shown, remarks, wanted.table4, verdict_sign);
    text out = {0};
    view_markdown(&out, &cells);
    add_footnotes(&out, shown);
    sheet_free(&cells);
    return write_and_free(wanted.markdown, &out, why);
}

bool write_matrix_files(const report *shown, const row_remarks *remarks, matrix_files wanted,
                        problem *why) {
    return (!wanted.csv || write_csv(shown, remarks, wanted, why)) &&
           (!wanted.markdown || write_markdown(shown, remarks, wanted, why));
}
