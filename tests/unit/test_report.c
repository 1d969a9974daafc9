#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "cli/common/source_line.h"
#include "cli/view/report.h"
#include "cli/view/witness.h"

static algorithm_report judged(const char *name, property_id id, verdict found, uint64_t index) {
    algorithm_report made = {.name = intern(name), .traces = 1, .checked = PROPERTY_BIT(id)};
    made.findings[id] = (finding){.verdict = found, .cases = found != UNTESTED};
    if (found == VIOLATED)
        made.findings[id].witness = (witness){.event = index, .text = copy_string("it broke")};
    return made;
}

static void add(report *to, algorithm_report made) {
    report_add(to, &made);
}

static void every_property_has_a_whole_row_and_its_own_name(void **state) {
    (void)state;
    for (size_t id = 0; id < PROPERTY_COUNT; id++) {
        const property *row = property_of((property_id)id);
        assert_true(row->name && row->heading && row->title && row->one_case && row->many_cases &&
                    row->needs);
        property_id found = PROPERTY_COUNT;
        assert_true(property_named(row->name, &found));
        assert_int_equal(found, id);
    }
}

static property_set parsed(const char *list) {
    property_set chosen = 0;
    problem why;
    assert_true(properties_parse(list, TRACE_PROPERTIES, &chosen, &why));
    return chosen;
}

static void expect_refusal(const char *list, const char *words) {
    property_set chosen = 0;
    problem why;
    assert_false(properties_parse(list, TRACE_PROPERTIES, &chosen, &why));
    assert_non_null(strstr(why.message, words));
    assert_int_equal(chosen, 0);
}

static void lists_name_properties(void **state) {
    (void)state;
    assert_int_equal(parsed("SP1, sp10,"), PROPERTY_BIT(SP1) | PROPERTY_BIT(SP10));
    assert_int_equal(parsed("SP2-sp4"), PROPERTY_BIT(SP2) | PROPERTY_BIT(SP3) | PROPERTY_BIT(SP4));
    assert_int_equal(parsed("sp"), SP_PROPERTIES);
    assert_int_equal(parsed("ALL,lock-freedom"), TRACE_PROPERTIES | PROPERTY_BIT(LOCK_FREEDOM));
    expect_refusal("SP1,linearisability", "did you mean 'linearizability'");
    expect_refusal("SP4-SP2", "SP4-SP2");
    expect_refusal("SP11", "SP11");
    expect_refusal(" , ", "empty");
}

static void merging_keeps_the_worst_verdict_and_the_first_witness(void **state) {
    (void)state;
    static const verdict order[] = {UNTESTED, HELD, UNTESTED, VIOLATED, VIOLATED, HELD};
    static const verdict after[] = {UNTESTED, HELD, HELD, VIOLATED, VIOLATED, VIOLATED};
    report all = {0};
    for (size_t i = 0; i < COUNT_OF(order); i++) {
        add(&all, judged("one", SP3, order[i], i));
        assert_int_equal(all.items[0].findings[SP3].verdict, after[i]);
    }
    add(&all, judged("other", SP3, HELD, 0));
    assert_int_equal(all.count, 2);
    assert_int_equal(all.items[0].traces, 6);
    assert_int_equal(all.items[0].findings[SP3].cases, 4);
    assert_int_equal(all.items[0].findings[SP3].witness.event, 3);
    report_free(&all);
}

static exit_status status_for(property_id id, verdict found, report_options options) {
    report all = {0};
    add(&all, judged("one", id, found, 0));
    exit_status status = report_status(&all, &options);
    report_free(&all);
    return status;
}

static void the_status_tells_findings_from_failures(void **state) {
    (void)state;
    const report_options plain = {0};
    const report_options strict = {.required = PROPERTY_BIT(SP1)};
    const report_options excused = {.remarks = &(row_remarks){.broken_on_purpose = true}};
    const report_options cut = {.cut_short = true};
    assert_int_equal(status_for(SP1, VIOLATED, plain), 0);
    assert_int_equal(status_for(LOCK_FREEDOM, VIOLATED, plain), 0);
    assert_int_equal(status_for(LINEARIZABILITY, UNTESTED, plain), 0);
    assert_int_equal(status_for(LINEARIZABILITY, UNKNOWN, plain), 3);
    for (int id = LINEARIZABILITY; id <= LIVELOCK_FREEDOM; id++) {
        assert_int_equal(status_for((property_id)id, VIOLATED, plain), 1);
        assert_int_equal(status_for((property_id)id, VIOLATED, cut), 1);
        assert_int_equal(status_for((property_id)id, VIOLATED, excused), 0);
    }
    assert_int_equal(status_for(SP1, HELD, cut), 3);
    assert_int_equal(status_for(SP1, HELD, strict), 0);
    assert_int_equal(status_for(SP1, VIOLATED, strict), 1);
    assert_int_equal(status_for(SP1, UNTESTED, strict), 1);
    assert_int_equal(status_for(SP2, HELD, strict), 1);
}

static void expect_text(text *made, const char *wanted) {
    assert_string_equal(text_string(made), wanted);
    text_free(made);
}

static void the_matrix_has_a_sign_for_each_verdict(void **state) {
    (void)state;
    report all = {0};
    add(&all, judged("集", SP1, VIOLATED, 0));
    add(&all, judged("集", SP10, HELD, 0));
    add(&all, judged("a\nb", SP10, UNTESTED, 0));
    text made = {0};
    view_matrix(&made, &all, (row_remarks[]){{.claim = "1 3"}, {0}});
    expect_text(&made, "      SP1 SP10  the report says\n"
                       "集     ✗   ✓    1 3\n"
                       "a\\nb       -\n"
                       "\n"
                       "✓ held   ✗ violated   - untested\n");
    report_free(&all);
}

static void threads_get_columns_that_overlap_when_space_is_short(void **state) {
    (void)state;
    excerpt_line lines[] = {{8, 2, EV_READ, "x.c:1", "read 10.next → 20"},
                            {9, 1, EV_WRITE, NULL, "write 10.next 30"},
                            {12, 2, EV_CAS, "x.c:2", "cas"}};
    const witness shown = {.event = 12, .nearby = {lines, COUNT_OF(lines), 0}};
    text made = {0};
    setenv("COLUMNS", "80", 1);
    view_columns(&made, &shown);
    expect_text(&made, "        A                 B\n"
                       "     8                    read 10.next → 20  x.c:1\n"
                       "     9  write 10.next 30\n"
                       "     ⋮\n"
                       "  ▶ 12                    cas                x.c:2\n");
    setenv("COLUMNS", "40", 1);
    view_columns(&made, &shown);
    expect_text(&made, "     8       B: read 10.next → 20  x.c:1\n"
                       "     9  A: write 10.next 30\n"
                       "     ⋮\n"
                       "  ▶ 12       B: cas                x.c:2\n");
}

static void a_replay_line_is_quoted_for_the_shell(void **state) {
    (void)state;
    text made = {0};
    view_replay(&made, "use \"it's.c\"; play A*");
    expect_text(&made, "  replay: cset -e 'use \"it'\\''s.c\"; play A*'\n");
}

static void a_source_line_must_fit_its_event(void **state) {
    (void)state;
    char *at = format_string("%s:%d", __FILE__, __LINE__); /* CAS */
    char *line = source_line(at, EV_CAS);
    assert_non_null(line);
    assert_ptr_equal(strstr(line, "char *at = "), line);
    assert_null(source_line(at, EV_WRITE));
    assert_null(source_line("lazy.c:99999", EV_READ));
    assert_null(source_line("lazy.c", EV_READ));
    free(line);
    free(at);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_property_has_a_whole_row_and_its_own_name),
        cmocka_unit_test(lists_name_properties),
        cmocka_unit_test(merging_keeps_the_worst_verdict_and_the_first_witness),
        cmocka_unit_test(the_status_tells_findings_from_failures),
        cmocka_unit_test(the_matrix_has_a_sign_for_each_verdict),
        cmocka_unit_test(threads_get_columns_that_overlap_when_space_is_short),
        cmocka_unit_test(a_replay_line_is_quoted_for_the_shell),
        cmocka_unit_test(a_source_line_must_fit_its_event),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
