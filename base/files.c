#include "base/files.h"

#include <dirent.h>
#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __APPLE__
#include <limits.h>
#include <mach-o/dyld.h>
#endif

#include "base/encoding.h"
#include "base/map.h"
#include "base/signals.h"

enum { MAX_MEBIBYTES = 64, OPEN_FOLDERS = 8, MAX_LINKS = 40, LONGEST_LINK = 4096 };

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

char *path_behind_links(const char *path) {
    char *current = copy_string(path);
    for (int i = 0; i < MAX_LINKS; i++) {
        char link[LONGEST_LINK];
        ssize_t length = readlink(current, link, sizeof link);
        if (length <= 0)
            break;
        int kept = link[0] == '/' ? 0 : (int)(base_name(current) - current);
        char *next = format_string("%.*s%.*s", kept, current, (int)length, link);
        free(current);
        current = next;
    }
    return current;
}

static file_identity identity_of(const struct stat *about, uint64_t name_hash) {
    return (file_identity){true, (uint64_t)about->st_dev, (uint64_t)about->st_ino, name_hash};
}

file_identity identify_file(const char *path) {
    struct stat about;
    if (stat(path, &about) == 0)
        return identity_of(&about, 0);
    char *target = path_behind_links(path);
    for (size_t end = strlen(target); end > 1 && target[end - 1] == '/';)
        target[--end] = '\0';
    const char *name = base_name(target);
    char *folder = format_string("%.*s.", (int)(name - target), target);
    file_identity found = {0};
    if (stat(folder, &about) == 0)
        found = identity_of(&about, hash_bytes(name, strlen(name)));
    free(folder);
    free(target);
    return found;
}

file_identity identify_stream(int descriptor) {
    struct stat about;
    return fstat(descriptor, &about) == 0 ? identity_of(&about, 0) : (file_identity){0};
}

bool same_file(file_identity one, file_identity other) {
    return one.known && other.known && one.device == other.device && one.inode == other.inode &&
           one.name_hash == other.name_hash;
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
    defer_termination();
    if (mkdtemp(path))
        return path;
    allow_termination();
    free(path);
    return NULL;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place) {
    (void)about, (void)kind, (void)place;
    return remove(path);
}

void remove_folder(const char *path) {
    nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    allow_termination();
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

static bool read_named(const char *path, text *contents, problem *why) {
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

bool read_text_file(const char *path, text *contents, problem *why) {
    interrupt_waits(true);
    bool sound = read_named(path, contents, why);
    interrupt_waits(false);
    return sound;
}

char *program_path(void) {
#ifdef __APPLE__
    char path[PATH_MAX];
    uint32_t size = sizeof path;
    return _NSGetExecutablePath(path, &size) == 0 ? realpath(path, NULL) : NULL;
#else
    return realpath("/proc/self/exe", NULL);
#endif
}
