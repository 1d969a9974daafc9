/* A file appears whole or not at all. */
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/output.h"
#include "tests/support/scratch.h"

static problem why;

/* zlib reads a plain file too. */
static void assert_holds(const char *path, const char *wanted, bool compressed) {
    char found[64] = {0};
    gzFile file = gzopen(path, "r");
    assert_int_equal(gzread(file, found, sizeof found), strlen(wanted));
    assert_int_equal(gzdirect(file), !compressed);
    assert_string_equal(found, wanted);
    gzclose(file);
}

static void assert_no_draft(void) {
    glob_t drafts = {0};
    assert_int_equal(glob(".cset-*", 0, NULL, &drafts), GLOB_NOMATCH);
}

static void old_file_stays_until_the_close(void **state) {
    (void)state;
    assert_true(write_file("file", "old", 3, &why));
    output *dropped = output_open("file", &why);
    output *kept = output_open("file", &why);
    output_write(dropped, "lost", 4);
    output_write(kept, "new", 3);
    output_discard(dropped);
    assert_holds("file", "old", false);
    assert_true(output_close(kept, &why));
    assert_holds("file", "new", false);
    assert_no_draft();
}

static void links_and_permissions_survive(void **state) {
    (void)state;
    struct stat about;
    assert_int_equal(symlink("real", "link"), 0);
    assert_true(write_file("link", "old", 3, &why));
    assert_int_equal(chmod("real", 0600), 0);
    assert_true(write_file("link", "new", 3, &why));
    assert_holds("real", "new", false);
    assert_int_equal(lstat("real", &about), 0);
    assert_int_equal(about.st_mode & 0777, 0600);
}

static void the_extension_asks_for_gzip(void **state) {
    (void)state;
    assert_true(write_file("file.gz", "packed", 6, &why));
    assert_holds("file.gz", "packed", true);
}

static void failures_name_the_file_and_the_cause(void **state) {
    (void)state;
    assert_false(write_file("no/such", "x", 1, &why));
    assert_string_equal(why.message, "cannot write no/such: No such file or directory");
    assert_false(write_file(".", "x", 1, &why));
    assert_string_equal(why.message, "cannot write .: Is a directory");
    if (access("/dev/full", W_OK) == 0) {
        assert_false(write_file("/dev/full", "x", 1, &why));
        assert_string_equal(why.message, "cannot write /dev/full: No space left on device");
    }
    assert_no_draft();
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(old_file_stays_until_the_close),
        cmocka_unit_test(links_and_permissions_survive),
        cmocka_unit_test(the_extension_asks_for_gzip),
        cmocka_unit_test(failures_name_the_file_and_the_cause),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
