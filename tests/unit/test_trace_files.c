/* What the writer writes the reader reads, wherever the file is split or cut. */
#include <cjson/cJSON.h>
#include <string.h>
#include <unistd.h>

#include "base/output.h"
#include "base/rng.h"
#include "tests/support/scratch.h"
#include "traces/json_flat.h"
#include "traces/json_syntax.h"
#include "traces/reader.h"
#include "traces/writer.h"

static problem why;

#define HEADER                                                                                     \
    "{\"format\":\"cset-trace\",\"version\":1,\"algorithm\":\"é\\\"\\n😀\","                    \
    "\"structure\":\"object\",\"initial\":[-9007199254740991,2],\n"                                \
    "\"run\":{\"seed\":18446744073709551615,\"big\":[9007199254740991,0.1,\"a\\u0000b\"]},\n"      \
    "\"events\":[\n"

static const char *const every_kind[] = {
    "{\"t\":0,\"ev\":\"alloc\",\"node\":1,\"root\":true}",
    "{\"t\":0,\"ev\":\"alloc\",\"node\":-2,\"key\":\"-inf\"}",
    "{\"t\":1,\"ev\":\"invoke\",\"op\":\"size\"}",
    "{\"t\":1,\"ev\":\"return\",\"result\":9007199254740991}",
    "{\"t\":1,\"ev\":\"invoke\",\"op\":\"delete-ge\",\"key\":-3}",
    "{\"t\":1,\"ev\":\"begin-parse\",\"at\":\"größe\\\\😀.c:1\"}",
    "{\"t\":1,\"ev\":\"read\",\"node\":1,\"field\":\"n[2]\",\"value\":\"@-2|3\",\"reclaim\":true}",
    "{\"t\":1,\"ev\":\"end-parse\"}",
    "{\"t\":1,\"ev\":\"begin-modify\"}",
    "{\"t\":1,\"ev\":\"write\",\"node\":1,\"field\":\"x\",\"value\":null}",
    ("{\"t\":1,\"ev\":\"cas\",\"node\":1,\"field\":\"x\",\"expect\":0,\"value\":\"+inf\",\"seen\":"
     "false,\"ok\":false}"),
    "{\"t\":1,\"ev\":\"rmw\",\"node\":1,\"field\":\"x\",\"value\":true}",
    "{\"t\":1,\"ev\":\"lock\",\"node\":1,\"field\":\"l\",\"shared\":true}",
    "{\"t\":1,\"ev\":\"unlock\",\"node\":1,\"field\":\"l\"}",
    "{\"t\":1,\"ev\":\"trylock\",\"node\":1,\"field\":\"l\",\"ok\":true}",
    "{\"t\":1,\"ev\":\"wait\"}",
    "{\"t\":1,\"ev\":\"end-modify\",\"result\":\"restart\"}",
    "{\"t\":1,\"ev\":\"retire\",\"node\":-2}",
    "{\"t\":1,\"ev\":\"free\",\"node\":-2}",
    "{\"t\":1,\"ev\":\"return\",\"result\":\"failed\",\"at\":\"\\u001b\\u007f\\u009b\"}",
    "{\"t\":1,\"ev\":\"return\",\"result\":\"unknown\"}",
    "{\"t\":1,\"ev\":\"return\",\"result\":[-1,0,30]}",
    "{\"t\":0,\"ev\":\"other\"}",
    "{\"t\":4194303,\"ev\":\"contents\",\"keys\":[1,2]}",
};

static text sample(size_t rounds) {
    text file = {0};
    text_add_string(&file, HEADER);
    for (size_t i = 0; i < rounds * COUNT_OF(every_kind); i++)
        text_add(&file, "%s%s", i ? ",\n" : "", every_kind[i % COUNT_OF(every_kind)]);
    text_add_string(&file, "\n]}\n");
    return file;
}

static void copy_trace(const char *from, const char *to) {
    trace_header header;
    event_list events;
    if (!trace_load(from, &header, &events, &why) || !trace_save(to, &header, &events, &why))
        fail_msg("%s", why.message);
    trace_header_free(&header);
    event_list_free(&events);
}

static void assert_file_is(const char *path, const text *wanted) {
    text found = {0};
    source *file = source_open(path, &why);
    while (source_read(file, &found, &why) == SOURCE_MORE)
        continue;
    assert_string_equal(found.bytes, wanted->bytes);
    source_close(file);
    text_free(&found);
}

/* Long enough for the window to slide many times. */
static void a_copy_is_the_same_byte_for_byte(void **state) {
    (void)state;
    text file = sample(700);
    assert_true(write_file("first.json", file.bytes, file.length, &why));
    copy_trace("first.json", "second.json.gz");
    copy_trace("second.json.gz", "third.json");
    assert_file_is("third.json", &file);
    text_free(&file);
}

static bool accept_header(void *context, const trace_header *header, problem *unused) {
    (void)header, (void)unused;
    *(size_t *)context = 0;
    return true;
}

static bool count_event(void *context, const event *next, problem *unused) {
    (void)next, (void)unused;
    ++*(size_t *)context;
    return true;
}

static void a_cut_anywhere_gives_the_whole_events_before_it(void **state) {
    (void)state;
    text file = sample(1);
    size_t taken = 0;
    size_t whole = COUNT_OF(every_kind);
    trace_consumer counter = {.begin = accept_header, .take = count_event, .context = &taken};
    assert_true(write_file("cut.json", file.bytes, file.length, &why));
    for (size_t length = file.length - 2; length > 0; length--) {
        assert_int_equal(truncate("cut.json", (off_t)length), 0);
        bool has_events = length >= strlen(HEADER) - 1;
        whole -= has_events && file.bytes[length] == '}' && length < file.length - 2;
        assert_int_equal(trace_read("cut.json", &counter, &why),
                         has_events ? READ_CUT_OFF : READ_FAILED);
        assert_non_null(strstr(why.message, "cut off"));
        assert_int_equal(taken, whole);
    }
    text_free(&file);
}

/* Whether the short cut took it. */
static bool check_short_cut(const char *object) {
    flat_object flat;
    size_t length = parse_flat_object(object, &flat);
    if (!length)
        return false;
    json_outline outline = {0};
    cursor next = {object, object, object + strlen(object), &why};
    assert_true(scan_json_value(&next, &outline));
    assert_int_equal(next.at - object, length);
    size_t lossy = outline.lossy.count;
    ARRAY_FREE(&outline.lossy);
    cJSON *parsed = cJSON_ParseWithLength(object, length);
    const cJSON *ours = flat.object.child;
    for (const cJSON *item = parsed->child; item; item = item->next, ours = ours->next) {
        assert_string_equal(ours->string, item->string);
        if (cJSON_IsRaw(ours)) {
            assert_true(lossy-- && strtod(ours->valuestring, NULL) == item->valuedouble);
            continue;
        }
        assert_true(cJSON_Compare(ours, item, true) && ours->valuedouble == item->valuedouble);
        assert_true(!cJSON_IsNumber(item) || ours->valueint == item->valueint);
    }
    assert_true(!ours && !lossy);
    cJSON_Delete(parsed);
    return true;
}

static void the_short_cut_agrees_with_the_long_way(void **state) {
    (void)state;
    static const char alphabet[] = "{}[]\",:\\ \n\t\x01-+.eE019tnu\xc3";
    enum { ROUNDS = 20000 };
    rng random = rng_seeded(2);
    int taken = 0;
    for (int round = 0; round < ROUNDS; round++) {
        const char *original = every_kind[rng_below(&random, COUNT_OF(every_kind))];
        int kept = (int)rng_below(&random, strlen(original));
        char *changed = format_string("%.*s%c%s", kept, original,
                                      alphabet[rng_below(&random, sizeof alphabet - 1)],
                                      original + kept + rng_below(&random, 2));
        taken += check_short_cut(changed);
        free(changed);
    }
    assert_in_range(taken, ROUNDS / 10, ROUNDS / 2);
}

static bool is_exact(const char *number, int64_t *value) {
    return exact_integer(number, number + strlen(number), value);
}

static void an_integer_may_be_spelled_in_any_way(void **state) {
    (void)state;
    rng random = rng_seeded(1);
    for (int round = 0; round < 5000; round++) {
        int64_t wanted = (int64_t)(rng_below(&random, LARGEST_INTEGER) >> rng_below(&random, 53));
        char *digits = format_string("%lld000", (long long)wanted);
        int point = 1 + (int)rng_below(&random, strlen(digits) - 1);
        int exponent = (int)strlen(digits) - 3 - point;
        char *exact = format_string("-%.*s.%se%d", point, digits, digits + point, exponent);
        char *inexact = format_string("%.*s.%s1E%+d", point, digits, digits + point, exponent);
        int64_t found = 0;
        assert_true(is_exact(exact, &found));
        assert_int_equal(found, -wanted);
        assert_false(is_exact(inexact, &found));
        free(digits);
        free(exact);
        free(inexact);
    }
    int64_t found = 0;
    assert_true(is_exact("9e15", &found) && found == 9000000000000000);
    assert_true(is_exact("0e99999999999999999999", &found) && found == 0);
    assert_false(is_exact("9007199254740992", &found));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_copy_is_the_same_byte_for_byte),
        cmocka_unit_test(a_cut_anywhere_gives_the_whole_events_before_it),
        cmocka_unit_test(the_short_cut_agrees_with_the_long_way),
        cmocka_unit_test(an_integer_may_be_spelled_in_any_way),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
