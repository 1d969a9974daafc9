#include "base/files.h"

#include <dirent.h>
#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/encoding.h"

enum { MAX_MEBIBYTES = 64, OPEN_FOLDERS = 8 };

const char *base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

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
            word_list_add(paths, "%s%s%s", path, slash, entry->d_name);
    closedir(folder);
    ARRAY_SORT(paths, by_bytes);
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

char *make_temporary_folder(const char *parent, const char *prefix) {
    char *path = format_string("%s/%s-XXXXXX", parent, prefix);
    if (mkdtemp(path))
        return path;
    free(path);
    return NULL;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place) {
    (void)about, (void)kind, (void)place;
    return remove(path);
}

void remove_folder(const char *path) {
    nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

static bool read_stream(FILE *file, text *contents, problem *why) {
    text_decoder decoder = {0};
    char block[4096];
    for (size_t got; (got = fread(block, 1, sizeof block, file));) {
        if (!decode_text(&decoder, block, got, contents, why))
            return false;
        if (contents->length > (size_t)MAX_MEBIBYTES << 20)
            return FAIL(why, "the file is larger than the limit of %d MB", MAX_MEBIBYTES);
    }
    if (ferror(file))
        return FAIL(why, "%s", strerror(errno));
    return !decoder_is_midway(&decoder) || FAIL(why, "the file ends inside a UTF-16 character");
}

bool read_text_file(const char *path, text *contents, problem *why) {
    bool piped = strcmp(path, "-") == 0;
    FILE *file = piped ? stdin : fopen(path, "rb");
    if (!file)
        return FAIL(why, "%s: %s", path, strerror(errno));
    bool sound = read_stream(file, contents, why) ||
                 FAIL(why, "%s: %s", piped ? "<stdin>" : path, why->message);
    if (!piped)
        fclose(file);
    return sound;
}
