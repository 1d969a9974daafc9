#include "cli/common/destinations.h"

#include <string.h>
#include <sys/stat.h>

#include "base/output.h"
#include "cli/common/json.h"
#include "traces/reader.h"

/* Opening a pipe would disturb it. */
bool check_writable(const char *path, problem *why) {
    struct stat file;
    if (!path || is_standard_output(path) ||
        (stat(path, &file) == 0 && !S_ISREG(file.st_mode) && !S_ISDIR(file.st_mode)))
        return true;
    output *trial = output_open(path, why);
    if (trial)
        output_discard(trial);
    return trial != NULL;
}

static bool note_header(void *is_trace, const trace_header *header, problem *why) {
    (void)header;
    *(bool *)is_trace = true;
    return FAIL(why, "the header is enough");
}

bool holds_a_trace(const char *path) {
    struct stat about;
    bool is_trace = false;
    problem ignored;
    if (strcmp(path, "-") != 0 && stat(path, &about) == 0 && S_ISREG(about.st_mode))
        trace_read(path, &(trace_consumer){.begin = note_header, .context = &is_trace}, &ignored);
    return is_trace;
}

bool check_distinct_outputs(const arguments *given, const char *one, const char *other,
                            problem *why) {
    const char *path = flag_value(given, one), *second = flag_value(given, other);
    return !path || !second || strcmp(path, second) != 0 ||
           FAIL(why, "%s and %s cannot both write to %s", one, other, path);
}

bool write_and_free(const char *path, text *contents, problem *why) {
    bool written = !path || write_text(path, contents, why);
    text_free(contents);
    return written;
}
