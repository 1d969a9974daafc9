/* Each algorithm in tests/algos/breaks-*.c is caught for its one offence, and for nothing else. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdio.h>
#include <string.h>

#include "engine/registry.h"
#include "explore/compare.h"
#include "report/properties.h"

typedef struct {
    const char *name;
    property_id broken;
    event_kind offence;
} culprit;

static const culprit culprits[] = {
    {"breaks-sp1", SP1, EV_TRYLOCK},
    {"breaks-sp2", SP2, EV_READ},
    {"breaks-sp3", SP3, EV_READ},
    {"breaks-sp4", SP4, EV_ALLOC},
    {"breaks-sp5", SP5, EV_TRYLOCK},
    {"breaks-sp6", SP6, EV_BEGIN_MODIFY},
    {"breaks-sp7", SP7, EV_END_MODIFY},
    {"breaks-sp8", SP8, EV_WRITE},
    {"breaks-sp9", SP9, EV_LOCK},
    {"breaks-sp10", SP10, EV_ALLOC},
    {"breaks-linearizability", LINEARIZABILITY, EVENT_KINDS},
};

/* Where the file says "the offence", as a trace would name it; NULL if it does not. */
static char *marked_place(const char *name) {
    char *path = format_string("tests/algos/%s.c", name), *place = NULL, line[200];
    FILE *source = fopen(path, "r");
    assert_non_null(source);
    for (int number = 1; !place && fgets(line, sizeof line, source); number++)
        if (strstr(line, "/* the offence */"))
            place = format_string("%s.c:%d", name, number);
    assert_int_equal(fclose(source), 0);
    free(path);
    return place;
}

static event_kind offending_kind(const witness *shown) {
    ARRAY_EACH(line, &shown->nearby)
        if (line->index == shown->event)
            return line->kind;
    return EVENT_KINDS;
}

static void check_witness(const culprit *suspect, const witness *shown) {
    if (suspect->broken == LINEARIZABILITY)
        assert_non_null(strstr(shown->text, " 2"));
    else
        assert_int_equal(offending_kind(shown), suspect->offence);
    char *place = marked_place(suspect->name);
    if (place)
        assert_string_equal(shown->at, place);
    free(place);
}

static void is_caught_for_its_offence_alone(void **state) {
    const culprit *suspect = *state;
    comparison_subject subject = {algorithm_named(suspect->name), suspect->name};
    uint64_t runs = suspect->broken == SP7 ? 400 : 40; /* it needs a delete stopped half-way */
    comparison plan = {
        .subjects = &subject, .subject_count = 1, .runs = runs, .seed = 1, .jobs = 1};
    report results = {0};
    problem why;
    assert_true(compare_algorithms(&plan, &results, &why));
    const algorithm_report *found = &results.items[0];
    assert_int_equal(found->checked, TRACE_PROPERTIES);
    PROPERTY_EACH(id, TRACE_PROPERTIES)
        if (found->findings[id].verdict != (id == suspect->broken ? VIOLATED : HELD))
            fail_msg("%s is %s", property_of(id)->name, verdict_name(found->findings[id].verdict));
    check_witness(suspect, &found->findings[suspect->broken].witness);
    report_free(&results);
}

int main(void) {
    struct CMUnitTest tests[COUNT_OF(culprits)];
    for (size_t i = 0; i < COUNT_OF(culprits); i++)
        tests[i] = (struct CMUnitTest){.name = culprits[i].name,
                                       .test_func = is_caught_for_its_offence_alone,
                                       .initial_state = (void *)&culprits[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
