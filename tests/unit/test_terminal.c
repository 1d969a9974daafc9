#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "base/memory.h"
#include "cli/common/json.h"
#include "cli/common/terminal.h"

static void expect_text(text *made, const char *wanted) {
    assert_string_equal(text_string(made), wanted);
    text_free(made);
}

static void widths_count_columns_in_the_c_locale(void **state) {
    (void)state;
    assert_int_equal(display_width("20✗ → 30"), 8);
    assert_int_equal(display_width("集合"), 4);
    assert_int_equal(display_width("e\u0301"), 1);
    assert_int_equal(display_width("\033[1;31mred\033[0m"), 3);
    assert_int_equal(display_width("cut\033["), 3);
}

static void control_characters_are_spelled_out(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"naïve → 集", "naïve → 集"},
        {"\033[2Ja\n\tb\r\x7f", "\\x1b[2Ja\\n\\tb\\r\\x7f"},
        {"\xc2\x9b \xe2\x80\xae\xe2\x80\xac", "\\u009b \\u202e\\u202c"},
        {"\x9b \xc0\x9b \xe2\x86", "\\x9b \\xc0\\x9b \\xe2\\x86"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        text made = {0};
        text_add_safe(&made, cases[i][0]);
        expect_text(&made, cases[i][1]);
    }
}

static void wrapping_breaks_at_spaces_and_keeps_long_words(void **state) {
    (void)state;
    text made = {0};
    text_add_string(&made, "first\n→ ");
    text_add_wrapped(&made, "one ⇒wo three unbreakable-word x", 2, 9);
    expect_text(&made, "first\n→ one ⇒wo\n  three\n  unbreakable-word\n  x");
}

static void counts_are_grouped_and_agree_with_their_noun(void **state) {
    (void)state;
    text made = {0};
    static const unsigned long long counts[] = {0, 1, 999, 1000, 1002003, UINT64_MAX};
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        text_add_count(&made, counts[i], "one;", "many;");
    expect_text(&made, "0 many;1 one;999 many;1,000 many;1,002,003 many;"
                       "18,446,744,073,709,551,615 many;");
}

static void expect_json(cJSON *value, const char *wanted) {
    text made = {0};
    text_add_json(&made, value);
    cJSON_Delete(value);
    expect_text(&made, wanted);
}

static void json_integers_are_exact(void **state) {
    (void)state;
    expect_json(cJSON_Parse("[9007199254740991, -9007199254740991, 1e15, 0.25, true, null]"),
                "[9007199254740991, -9007199254740991, 1000000000000000, 0.25, true, null]\n");
}

static void json_strings_are_valid_and_inert(void **state) {
    (void)state;
    expect_json(cJSON_CreateString("\"\\\n\033\xc2\x9b\xff→"),
                "\"\\\"\\\\\\n\\u001b\\u009b\\ufffd→\"\n");
}

static void json_nests_by_indentation(void **state) {
    (void)state;
    expect_json(cJSON_Parse("{\"a\":[{\"b\":1,\"c\":[]}],\"d\":{}}"),
                "{\n  \"a\": [\n    {\"b\": 1, \"c\": []}\n  ],\n  \"d\": {}\n}\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(widths_count_columns_in_the_c_locale),
        cmocka_unit_test(control_characters_are_spelled_out),
        cmocka_unit_test(wrapping_breaks_at_spaces_and_keeps_long_words),
        cmocka_unit_test(counts_are_grouped_and_agree_with_their_noun),
        cmocka_unit_test(json_integers_are_exact),
        cmocka_unit_test(json_strings_are_valid_and_inert),
        cmocka_unit_test(json_nests_by_indentation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
