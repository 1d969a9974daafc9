#include "cli/audit/files.h"

#include <errno.h>
#include <fnmatch.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "cli/common/terminal.h"

/* Jepsen keeps its own verdict beside the history. */
static bool has_trace_name(const char *name) {
    static const char *const patterns[] = {"*.json",     "*.json.gz", "*.jsonl",
                                           "*.jsonl.gz", "*.edn",     "*.edn.gz"};
    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        if (fnmatch(patterns[i], name, FNM_CASEFOLD) == 0)
            return strcmp(name, "results.edn") != 0;
    return false;
}

/* Jepsen writes a history twice, and history.edn says more. */
static bool is_only_text_history(const char *path) {
    const char *name = base_name(path);
    if (strcmp(name, "history.txt") != 0)
        return false;
    char *twin = format_string("%.*shistory.edn", (int)(name - path), path);
    bool is_alone = access(twin, F_OK) != 0;
    free(twin);
    return is_alone;
}

static bool is_same_file(const char *path, const char *other) {
    return other && same_file(identify_file(path), identify_file(other));
}

/* Links to directories are not followed, since they may go round. */
static bool search_directory(const char *path, const char *skipped, word_list *found) {
    word_list inside = {0};
    problem ignored;
    bool is_readable = list_folder(path, &inside, &ignored);
    if (!is_readable)
        print_error("%s: cannot open: %s", path, strerror(errno));
    ARRAY_EACH(each, &inside) {
        const char *inner = *each;
        struct stat about;
        if (lstat(inner, &about) == 0 && S_ISDIR(about.st_mode))
            is_readable &= search_directory(inner, skipped, found);
        else if ((has_trace_name(base_name(inner)) || is_only_text_history(inner)) &&
                 !is_same_file(inner, skipped))
            ARRAY_PUSH(found, copy_string(inner));
    }
    word_list_free(&inside);
    return is_readable;
}

bool find_traces(const char *path, const char *skipped, word_list *found) {
    struct stat about;
    if (strcmp(path, "-") == 0 || stat(path, &about) != 0 || !S_ISDIR(about.st_mode)) {
        ARRAY_PUSH(found, copy_string(path));
        return true;
    }
    size_t before = found->count;
    if (!search_directory(path, skipped, found))
        return false;
    if (found->count == before)
        print_error("%s: this directory holds no .json, .jsonl or .edn file, and no history.txt",
                    path);
    return found->count > before;
}
