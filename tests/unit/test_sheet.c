/* Whatever a cell holds stays one cell of text, in CSV and in Markdown. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "cli/view/sheet.h"

static void check_cell(void (*view)(text *, const sheet *), const char *cell, const char *wanted) {
    sheet cells = {0};
    text out = {0};
    sheet_begin_row(&cells);
    sheet_add(&cells, "%s", cell);
    sheet_add(&cells, "%d", 2);
    view(&out, &cells);
    assert_string_equal(text_string(&out), wanted);
    text_free(&out);
    sheet_free(&cells);
}

static void csv_quotes_what_would_split_a_cell(void **state) {
    (void)state;
    check_cell(view_csv, "lazy-sp", "lazy-sp,2\r\n");
    check_cell(view_csv, "", ",2\r\n");
    check_cell(view_csv, "a,\"b\"", "\"a,\"\"b\"\"\",2\r\n");
    check_cell(view_csv, "a;b", "\"a;b\",2\r\n");
    check_cell(view_csv, "a\nb", "a\\nb,2\r\n");
}

static void csv_keeps_a_formula_from_running(void **state) {
    (void)state;
    check_cell(view_csv, "=1+1", "'=1+1,2\r\n");
    check_cell(view_csv, " @SUM(1,2)", "\"' @SUM(1,2)\",2\r\n");
    check_cell(view_csv, "+1", "'+1,2\r\n");
    check_cell(view_csv, "-1", "'-1,2\r\n");
}

static void markdown_escapes_its_markup(void **state) {
    (void)state;
    check_cell(view_markdown, "lazy-sp", "| lazy-sp | 2 |\n|---|---|\n");
    check_cell(view_markdown, "a|<b>*", "| a\\|\\<b\\>\\* | 2 |\n|---|---|\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(csv_quotes_what_would_split_a_cell),
        cmocka_unit_test(csv_keeps_a_formula_from_running),
        cmocka_unit_test(markdown_escapes_its_markup),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
