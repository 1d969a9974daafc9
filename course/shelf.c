#include "course/shelf.h"

#include <limits.h>
#include <string.h>
#include <strings.h>
#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

#include "course/files.h"

const char *lab_name_of(const char *folder) {
    return strrchr(folder, '/') + 1;
}

static bool is_lab(const char *folder) {
    char *path = format_string("%s/lab.json", folder);
    bool found = is_file(path);
    free(path);
    return found;
}

static const char *folder_named(const word_list *folders, const char *name) {
    ARRAY_EACH(folder, folders)
        if (strcasecmp(lab_name_of(*folder), name) == 0)
            return *folder;
    return NULL;
}

/* False if there is no such folder. */
static bool add_shelf(word_list *folders, const char *path) {
    word_list inside = {0};
    problem ignored;
    bool listed = list_folder(path, &inside, &ignored);
    ARRAY_EACH(each, &inside)
        if (is_lab(*each) && !folder_named(folders, lab_name_of(*each)))
            ARRAY_PUSH(folders, copy_string(*each));
    word_list_free(&inside);
    return listed;
}

/* The caller frees it. NULL if the system does not tell. */
static char *program_path(void) {
#ifdef __APPLE__
    char path[PATH_MAX];
    uint32_t size = sizeof path;
    return _NSGetExecutablePath(path, &size) == 0 ? realpath(path, NULL) : NULL;
#else
    return realpath("/proc/self/exe", NULL);
#endif
}

static void add_own_shelf(word_list *folders) {
    /* Installed; in build/bin; in build/MODE/bin. */
    static const char *const places[] = {"../share/cset/labs", "../../labs", "../../../labs"};
    char *program = program_path();
    bool found = false;
    for (size_t i = 0; program && !found && i < COUNT_OF(places); i++) {
        int length = (int)(strrchr(program, '/') - program);
        char *path = format_string("%.*s/%s", length, program, places[i]);
        found = add_shelf(folders, path);
        free(path);
    }
    free(program);
}

word_list lab_folders(void) {
    word_list folders = {0};
    char *chosen = copy_string(getenv("CSET_LABS") ? getenv("CSET_LABS") : ""), *rest = NULL;
    for (char *each = strtok_r(chosen, ":", &rest); each; each = strtok_r(NULL, ":", &rest))
        add_shelf(&folders, each);
    free(chosen);
    add_shelf(&folders, "labs");
    add_own_shelf(&folders);
    return folders;
}

bool lab_find(const char *word, lab *found, problem *why) {
    if (strchr(word, '/') || word[0] == '.')
        return lab_read(word, found, why);
    word_list folders = lab_folders();
    suggestion best = {.typed = word};
    ARRAY_EACH(each, &folders)
        suggestion_offer(&best, lab_name_of(*each));
    const char *folder = folder_named(&folders, word);
    if (!folder && *word && is_lab(word))
        folder = word;
    bool read = folder ? lab_read(folder, found, why)
                       : suggestion_fail(&best, "lab", "'lab' lists them", why);
    word_list_free(&folders);
    return read;
}
