/* With their marks ignored, the correct built-in sets keep nearly all their verdicts, and those
 * that change are the ones that docs/table4.md explains. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdio.h>
#include <string.h>

#include "engine/registry.h"
#include "explore/random/workload.h"
#include "report/properties.h"

enum { USUAL_RUNS = 60 };

static const char explained[] =
    " versioned:SP3 valois:SP3 harris-delete-ge:SP5 java-hash:SP2 java-hash:SP3 java-hash:SP5 "
    "herlihy-skiplist:SP2 ellen-bst:SP3 ";

typedef struct {
    unsigned verdicts, kept;
} agreement;

static algorithm_report sample(const cset_algorithm *algorithm, phase_source phases) {
    const char *more = getenv("CSET_RULE_RUNS");
    uint64_t runs = more ? strtoull(more, NULL, 10) : USUAL_RUNS;
    algorithm_report found = {0};
    for (uint64_t seed = 1; seed <= runs; seed++) {
        workload load = {.threads = 2 + seed % 3,
                         .operations = 5,
                         .range = seed % 2 ? 4 : 10,
                         .update_percent = 85,
                         .seed = seed};
        problem why;
        assert_int_equal(
            audit_random_run((setup){.algorithm = algorithm, .phases = phases}, load, &found, &why),
            RANDOM_RUN_AUDITED);
    }
    return found;
}

/* False if a difference has no explanation. */
static bool compare(const cset_algorithm *algorithm, agreement *sum) {
    algorithm_report marked = sample(algorithm, PHASES_MARKED);
    algorithm_report inferred = sample(algorithm, PHASES_INFERRED);
    assert_true(inferred.inferred_phases && !marked.inferred_phases);
    bool is_explained = true;
    PROPERTY_EACH(id, SP_PROPERTIES) {
        const finding *found = &inferred.findings[id];
        bool same = found->verdict == marked.findings[id].verdict;
        sum->verdicts++;
        sum->kept += same;
        symbol cell = intern_format(" %s:%s ", algorithm->name, property_of(id)->name);
        if (!same)
            printf("%s%s\n", cell, found->witness.text ? found->witness.text : "is not violated");
        is_explained &= same || strstr(explained, cell);
    }
    algorithm_report_free(&marked);
    algorithm_report_free(&inferred);
    return is_explained;
}

static void check_agreement(bool of_lists, unsigned least_percent) {
    agreement sum = {0};
    bool is_explained = true;
    for (size_t i = 0; i < algorithm_count(); i++) {
        const cset_algorithm *each = algorithm_at(i);
        if (is_set_structure(each->structure) && !each->flaw && !strstr(each->file, "tests/") &&
            strncmp(each->name, "test-", 5) != 0 && strncmp(each->name, "breaks-", 7) != 0 &&
            (each->structure == CSET_LIST) == of_lists)
            is_explained &= compare(each, &sum);
    }
    printf("%u of %u verdicts are kept\n", sum.kept, sum.verdicts);
    assert_true(is_explained);
    assert_true(sum.verdicts >= 200 && sum.kept * 100 >= sum.verdicts * least_percent);
}

static void lists_keep_their_verdicts(void **state) {
    (void)state;
    check_agreement(true, 97);
}

static void other_structures_keep_their_verdicts(void **state) {
    (void)state;
    check_agreement(false, 90);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(lists_keep_their_verdicts),
                                       cmocka_unit_test(other_structures_keep_their_verdicts)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
