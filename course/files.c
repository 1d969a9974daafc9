#include "course/files.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

bool is_folder(const char *path) {
    struct stat about;
    return stat(path, &about) == 0 && S_ISDIR(about.st_mode);
}

bool is_file(const char *path) {
    struct stat about;
    return stat(path, &about) == 0 && S_ISREG(about.st_mode);
}

bool has_ending(const char *path, const char *ending) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, ending) == 0;
}

static int by_bytes(const void *one, const void *other) {
    return strcmp(*(char *const *)one, *(char *const *)other);
}

bool list_folder(const char *path, word_list *paths, problem *why) {
    DIR *folder = opendir(path);
    if (!folder)
        return FAIL(why, "%s: %s", path, strerror(errno));
    const char *slash = path[strlen(path) - 1] == '/' ? "" : "/";
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (entry->d_name[0] != '.')
            ARRAY_PUSH(paths, format_string("%s%s%s", path, slash, entry->d_name));
    closedir(folder);
    if (paths->count)
        qsort(paths->items, paths->count, sizeof(char *), by_bytes);
    return true;
}

bool make_folder(const char *path, problem *why) {
    char *above = format_string("%s/", path);
    int error = 0;
    for (char *slash = above; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        error = mkdir(above, S_IRWXU | S_IRWXG | S_IRWXO) == 0 ? 0 : errno;
        *slash = '/';
    }
    free(above);
    return is_folder(path) || FAIL(why, "cannot make the folder %s: %s", path, strerror(error));
}
