#include "cli/audit/page_runs.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool copy_standard_input(problem *why) {
    FILE *copy = tmpfile();
    char block[1 << 16];
    for (size_t got; copy && !ferror(copy) && (got = fread(block, 1, sizeof block, stdin));)
        fwrite(block, 1, got, copy);
    bool kept = copy && !ferror(stdin) && !ferror(copy) && fseek(copy, 0, SEEK_SET) == 0 &&
                dup2(fileno(copy), STDIN_FILENO) >= 0;
    if (!kept)
        problem_set(why, "cannot keep standard input for --html: %s", strerror(errno));
    if (copy)
        fclose(copy);
    return kept;
}

bool keep_standard_input(const word_list *paths, problem *why) {
    ARRAY_EACH(path, paths)
        if (strcmp(*path, "-") == 0)
            return copy_standard_input(why);
    return true;
}

static bool read_again(const char *path, const trace_consumer *to, problem *why) {
    struct stat about;
    if (strcmp(path, "-") == 0)
        lseek(STDIN_FILENO, 0, SEEK_SET);
    else if (stat(path, &about) == 0 && !S_ISREG(about.st_mode))
        return FAIL(why, "%s can be read only once; give it as a file or as -", path);
    read_outcome outcome = trace_read(path, to, why);
    return outcome == READ_WHOLE || outcome == READ_CUT_OFF;
}

/* Passes a trace on if it is of the algorithm, and stops reading it if not. */
typedef struct {
    symbol algorithm;
    const trace_consumer *to;
} filter;

static bool begin(void *context, const trace_header *header, problem *why) {
    const filter *self = context;
    if (header->algorithm != self->algorithm)
        return FAIL(why, "it is of another algorithm");
    return self->to->begin(self->to->context, header, why);
}

static bool take(void *context, const event *next, problem *why) {
    const filter *self = context;
    return self->to->take(self->to->context, next, why);
}

static bool send_file(void *context, run_request wanted, const trace_consumer *to, problem *why) {
    const word_list *paths = context;
    filter only = {wanted.of->name, to};
    trace_consumer filtered = {.begin = begin, .take = take, .context = &only};
    ARRAY_EACH(path, paths) {
        if (wanted.shown && strcmp(trace_file_name(*path), wanted.shown->trace) == 0)
            return read_again(*path, to, why);
        if (!wanted.shown && read_again(*path, &filtered, why))
            return true;
    }
    return false;
}

run_source file_runs(word_list *paths) {
    return (run_source){send_file, paths};
}
