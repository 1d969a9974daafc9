#include "course/catalog.h"

#include <string.h>
#include <strings.h>

#include "base/files.h"
#include "base/suggest.h"

static bool is_lab(const char *folder) {
    return is_file(intern_format("%s/lab.json", folder));
}

static const char *folder_named(const word_list *folders, const char *name) {
    ARRAY_EACH(folder, folders)
        if (strcasecmp(base_name(*folder), name) == 0)
            return *folder;
    return NULL;
}

static void add_labs_in(word_list *folders, const char *path) {
    word_list inside = {0};
    problem ignored;
    list_folder(path, &inside, &ignored);
    ARRAY_EACH(each, &inside)
        if (is_lab(*each) && !folder_named(folders, base_name(*each)))
            ARRAY_PUSH(folders, copy_string(*each));
    word_list_free(&inside);
}

/* A folder that came with cset: installed, or else in the tree above build/bin or build/MODE/bin.
 */
static symbol shipped_folder(const char *installed, const char *in_tree) {
    static const char *const ways[] = {"../share/cset", "../..", "../../.."};
    char *program = program_path();
    symbol found = NULL;
    for (size_t i = 0; program && !found && i < COUNT_OF(ways); i++) {
        symbol path = intern_format("%.*s%s/%s", (int)(base_name(program) - program), program,
                                    ways[i], i ? in_tree : installed);
        found = is_folder(path) ? path : NULL;
    }
    free(program);
    return found ? found : intern("");
}

symbol plain_examples_folder(void) {
    return shipped_folder("plain", "examples/plain");
}

word_list lab_folders(void) {
    word_list folders = {0};
    word_list chosen = split_words(getenv("CSET_LABS") ? getenv("CSET_LABS") : "", ":");
    ARRAY_EACH(each, &chosen)
        add_labs_in(&folders, *each);
    word_list_free(&chosen);
    add_labs_in(&folders, "labs");
    add_labs_in(&folders, shipped_folder("labs", "labs"));
    return folders;
}

bool lab_find(const char *word, lab *found, problem *why) {
    if (strchr(word, '/') || word[0] == '.')
        return lab_read(word, found, why);
    word_list folders = lab_folders();
    suggestion best = {.typed = word};
    ARRAY_EACH(each, &folders)
        suggestion_offer(&best, base_name(*each));
    const char *folder = folder_named(&folders, word);
    if (!folder && *word && is_lab(word))
        folder = word;
    bool read = folder ? lab_read(folder, found, why)
                       : suggestion_fail(&best, "lab", "'lab' lists them", why);
    word_list_free(&folders);
    return read;
}
