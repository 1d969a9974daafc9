#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/memory.h"
#include "base/memory_limit.h"
#include "tests/support/scratch.h"

static void put(const char *name, const char *contents) {
    char *path = copy_string(name);
    for (char *slash = path; (slash = strchr(slash, '/')); *slash++ = '/') {
        *slash = '\0';
        mkdir(path, S_IRWXU);
    }
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(contents, file);
    fclose(file);
    free(path);
}

static void the_tightest_limit_counts(void **state) {
    (void)state;
    assert_int_equal(free_bytes(".", 0) - free_bytes(".", 5000), 5000);
    put("proc/meminfo", "MemTotal: 9000 kB\nMemFree: 10 kB\nMemAvailable:   2000 kB\n");
    assert_int_equal(free_bytes(".", 7), 2000 * 1024);

    put("proc/self/cgroup", "4:memory:/old\n0::/job/step\n");
    put("sys/fs/cgroup/job/step/memory.max", "max\n");
    assert_int_equal(free_bytes(".", 7), 2000 * 1024);
    put("sys/fs/cgroup/job/memory.max", "900000\n");
    assert_int_equal(free_bytes(".", 7), 900000 - 7);
    put("sys/fs/cgroup/job/memory.stat", "anon 100000\nfile 700000\n");
    assert_int_equal(free_bytes(".", 7), 800000);

    put("sys/fs/cgroup/memory/old/memory.limit_in_bytes", "500000\n");
    put("sys/fs/cgroup/memory/old/memory.stat", "rss 1\ntotal_rss 200000\n");
    assert_int_equal(free_bytes(".", 7), 300000);
    put("sys/fs/cgroup/memory.max", "5\n");
    assert_int_equal(free_bytes(".", 7), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_tightest_limit_counts)};
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
