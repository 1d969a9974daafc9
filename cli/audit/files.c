#include "cli/audit/files.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/common/terminal.h"
#include "traces/reader.h"

/* Jepsen keeps its own verdict beside the history. */
static bool has_trace_name(const char *name) {
    static const char *const patterns[] = {"*.json",     "*.json.gz", "*.jsonl",
                                           "*.jsonl.gz", "*.edn",     "*.edn.gz"};
    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        if (fnmatch(patterns[i], name, FNM_CASEFOLD) == 0)
            return strcmp(name, "results.edn") != 0;
    return false;
}

static bool is_same_file(const char *path, const char *other) {
    struct stat first;
    struct stat second;
    return other && stat(other, &second) == 0 && stat(path, &first) == 0 &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

static int is_visible(const struct dirent *entry) {
    return entry->d_name[0] != '.';
}

/* Not alphasort, whose order depends on the locale. */
static int by_name(const struct dirent **one, const struct dirent **other) {
    return strcmp((*one)->d_name, (*other)->d_name);
}

/* Links to directories are not followed, since they may go round. */
static bool search_directory(const char *path, const char *report, word_list *found) {
    struct dirent **entries = NULL;
    int count = scandir(path, &entries, is_visible, by_name);
    bool is_readable = count >= 0;
    if (!is_readable)
        print_error("%s: cannot open: %s", path, strerror(errno));
    const char *slash = path[strlen(path) - 1] == '/' ? "" : "/";
    for (int i = 0; i < count; i++) {
        char *inner = format_string("%s%s%s", path, slash, entries[i]->d_name);
        struct stat about;
        if (lstat(inner, &about) == 0 && S_ISDIR(about.st_mode))
            is_readable &= search_directory(inner, report, found);
        else if (has_trace_name(entries[i]->d_name) && !is_same_file(inner, report))
            ARRAY_PUSH(found, copy_string(inner));
        free(inner);
        free(entries[i]);
    }
    free(entries);
    return is_readable;
}

bool find_traces(const char *path, const char *report, word_list *found) {
    struct stat about;
    if (strcmp(path, "-") == 0 || stat(path, &about) != 0 || !S_ISDIR(about.st_mode)) {
        ARRAY_PUSH(found, copy_string(path));
        return true;
    }
    size_t before = found->count;
    if (!search_directory(path, report, found))
        return false;
    if (found->count == before)
        print_error("%s: this directory holds no .json, .jsonl or .edn file", path);
    return found->count > before;
}
