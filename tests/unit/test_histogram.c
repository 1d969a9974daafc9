/* Percentiles from buckets, against sorting the durations. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "base/rng.h"
#include "native/histogram.h"
#include "traces/event.h"

static void each_duration_falls_in_its_bucket(void **state) {
    (void)state;
    for (unsigned bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++) {
        histogram times = {0};
        histogram_count(&times, bucket_start(bucket));
        histogram_count(&times, bucket_start(bucket + 1) - 1);
        assert_int_equal(times.counts[bucket], 2);
    }
    histogram times = {0};
    histogram_count(&times, UINT64_MAX);
    assert_int_equal(times.counts[HISTOGRAM_BUCKETS - 1], 1);
}

static void percentiles_are_within_seven_percent(void **state) {
    (void)state;
    enum { COUNT = 1024 };
    int64_t durations[COUNT];
    histogram times = {0};
    rng random = rng_seeded(1);
    for (size_t i = 0; i < COUNT; i++) {
        durations[i] = (int64_t)(rng_next(&random) >> (34 + rng_below(&random, 28)));
        histogram_count(&times, (uint64_t)durations[i]);
    }
    qsort(durations, COUNT, sizeof *durations, key_order);
    for (size_t rank = 1; rank <= COUNT; rank++) {
        double exact = (double)durations[rank - 1];
        double found = histogram_quantile(&times, (double)rank / COUNT);
        assert_true(found >= 0.93 * exact && found <= 1.07 * exact);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_duration_falls_in_its_bucket),
                                       cmocka_unit_test(percentiles_are_within_seven_percent)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
