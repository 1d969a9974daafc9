#include "course/file_tree.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/encoding.h"
#include "base/files.h"
#include "base/map.h"
#include "base/parallel.h"
#include "course/archive.h"

enum { MEBIBYTE = 1 << 20, LARGEST_FILE = 16 * MEBIBYTE };
enum { MOST_NESTED = 4, DEEPEST_PATH = 32, LONGEST_PATH = 1024, LONGEST_NAME = 255 };

/* What an archive may still give. What it gives counts for those around it too. */
typedef struct unpack_limits {
    struct unpack_limits *outer;
    size_t nesting;
    int64_t bytes, members;
} unpack_limits;

static const unpack_limits OUTERMOST = {.bytes = 1024LL * MEBIBYTE, .members = 200000};
static const unpack_limits INNER = {.bytes = 64LL * MEBIBYTE, .members = 10000};

typedef struct {
    tree_entry *top;
    archive_reader *reader;
    unpack_limits left;
    map entries; /* by path */
} unpacking;

static tree_entry *entry_new(const char *path, const char *name) {
    return copy_bytes(&(tree_entry){.name = intern(name), .path = intern(path)},
                      sizeof(tree_entry));
}

void tree_free(tree_entry *top) {
    ARRAY_EACH(child, &top->children)
        tree_free(*child);
    ARRAY_FREE(&top->children);
    text_free(&top->contents);
    free(top);
}

static bool is_hidden(const char *name) {
    return name[0] == '.' || strcmp(name, "__MACOSX") == 0;
}

static bool is_worth_reading(const char *name) {
    static const char *const endings[] = {".c",   ".h",    ".inc",  ".def",
                                          ".txt", ".json", ".cset", ".yml"};
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (has_ending(name, endings[i]))
            return true;
    return false;
}

static void end_lines_as_unix_does(tree_entry *file) {
    char *bytes = file->contents.bytes;
    if (!bytes || strchr(bytes, '\n') || !strchr(bytes, '\r'))
        return;
    file->saved_as = "lines that end in a carriage return alone";
    while ((bytes = strchr(bytes, '\r')))
        *bytes = '\n';
}

static void decode(tree_entry *file, const text *bytes) {
    text_decoder decoder = {0};
    problem why;
    file->is_read =
        (bytes->length <= LARGEST_FILE ||
         FAIL(&why, "it is larger than the limit of %d MB", LARGEST_FILE / MEBIBYTE)) &&
        decode_text(&decoder, text_string(bytes), bytes->length, &file->contents, &why) &&
        (!decoder_is_midway(&decoder) || FAIL(&why, "it ends inside a UTF-16 character"));
    file->trouble = file->is_read ? NULL : intern(why.message);
    file->saved_as = file->is_read && decoder.found != ENCODING_UTF8 ? "UTF-16" : NULL;
    end_lines_as_unix_does(file);
}

/* Archives. */

static bool spend(unpack_limits *left, uint64_t bytes, int64_t members, problem *why) {
    const unpack_limits *whole = left->outer ? &INNER : &OUTERMOST;
    int64_t cost = bytes < (uint64_t)OUTERMOST.bytes ? (int64_t)bytes : OUTERMOST.bytes;
    if ((left->bytes -= cost) < 0)
        return FAIL(why, "it unpacks to more than the limit of %d MB",
                    (int)(whole->bytes / MEBIBYTE));
    if ((left->members -= members) < 0)
        return FAIL(why, "it has more than the limit of %s",
                    counted((uint64_t)whole->members, "file", "files").letters);
    return !left->outer || spend(left->outer, bytes, members, why);
}

static const char *fault_of_path(const char *path, const word_list *names) {
    if (strlen(path) > LONGEST_PATH || names->count > DEEPEST_PATH)
        return "its path is too long";
    ARRAY_EACH(name, names) {
        if (strlen(*name) > LONGEST_NAME)
            return "its name is too long";
        if (strcmp(*name, "..") == 0 || path[0] == '/')
            return "its path leads out of the archive";
    }
    return NULL;
}

/* A folder is found again. A file is always new, and has a trouble if its name was taken. */
static tree_entry *child_named(unpacking *self, tree_entry *folder, const char *name,
                               bool is_folder) {
    symbol path = intern_format("%s/%.*s", folder->path, LONGEST_NAME, name);
    map_entry *known = map_put(&self->entries, 2 * (uint64_t)symbol_number(path) + is_folder);
    if (known->pointer && is_folder)
        return known->pointer;
    tree_entry *child = entry_new(path, path + strlen(folder->path) + 1);
    child->is_folder = is_folder;
    child->trouble = known->pointer ? "another file in the archive has its name" : NULL;
    known->pointer = child;
    ARRAY_PUSH(&folder->children, child);
    return child;
}

/* NULL if it is hidden. */
static tree_entry *place_member(unpacking *self, const archive_member *member) {
    word_list names = split_words(member->path, "/\\");
    const char *fault = fault_of_path(member->path, &names);
    tree_entry *at = fault ? child_named(self, self->top, member->path, false) : self->top;
    for (size_t i = 0; at && !fault && i < names.count; i++) {
        const char *name = names.items[i];
        bool is_folder = i + 1 < names.count || member->kind == MEMBER_IS_FOLDER;
        at->is_repository |= strcmp(name, ".git") == 0;
        if (strcmp(name, ".") != 0)
            at = is_hidden(name) ? NULL : child_named(self, at, name, is_folder);
    }
    if (fault)
        at->trouble = fault;
    word_list_free(&names);
    return at;
}

static void unpack(tree_entry *top, const text *bytes, unpack_limits *outer);

static bool add_member(unpacking *self, const archive_member *member, problem *why) {
    if (!spend(&self->left, member->cost_to_skip, 1, why))
        return false;
    tree_entry *file = place_member(self, member);
    bool is_archive = file && archive_ending(file->name);
    if (!file || file->is_folder || file->trouble || !(is_archive || is_worth_reading(file->name)))
        return true;
    text bytes = {0};
    problem cause;
    bool taken = member->kind == MEMBER_IS_LINK
                     ? FAIL(&cause, "it is a link, and no link in an archive is followed")
                     : archive_take(self->reader, is_archive ? (size_t)INNER.bytes : LARGEST_FILE,
                                    &bytes, &cause);
    file->is_folder = file->is_archive = is_archive;
    if (!taken)
        file->trouble = intern(cause.message);
    else if (!is_archive)
        decode(file, &bytes);
    else if (bytes.length > (size_t)INNER.bytes)
        file->trouble =
            intern_format("it is larger than the limit of %d MB", (int)(INNER.bytes / MEBIBYTE));
    else
        unpack(file, &bytes, &self->left);
    uint64_t more = member->cost_to_skip ? 0 : bytes.length;
    text_free(&bytes);
    return spend(&self->left, more, 0, why);
}

static int by_entry_name(const void *one, const void *other) {
    return strcmp((*(tree_entry *const *)one)->name, (*(tree_entry *const *)other)->name);
}

static void sort_tree(tree_entry *top) {
    ARRAY_SORT(&top->children, by_entry_name);
    ARRAY_EACH(child, &top->children)
        sort_tree(*child);
}

static void unpack(tree_entry *top, const text *bytes, unpack_limits *outer) {
    unpacking self = {top, .left = outer ? INNER : OUTERMOST};
    self.left.outer = outer;
    self.left.nesting = outer ? outer->nesting + 1 : 1;
    problem why;
    bool sound = (self.left.nesting <= MOST_NESTED ||
                  FAIL(&why, "archives are nested more than %d deep", MOST_NESTED)) &&
                 (self.reader = archive_open(top->path, bytes, &why));
    archive_member member;
    while (sound && (sound = archive_next(self.reader, &member, &why)) && member.path)
        sound = stop_requested() ? FAIL(&why, "interrupted") : add_member(&self, &member, &why);
    top->trouble = sound ? NULL : intern(why.message);
    if (self.reader)
        archive_close(self.reader);
    map_free(&self.entries);
    sort_tree(top);
}

/* The disk. */

static void read_from_disk(tree_entry *file) {
    FILE *stream = fopen(file->path, "rb");
    text bytes = {0};
    char block[BUFSIZ];
    while (stream && bytes.length <= LARGEST_FILE && !feof(stream) && !ferror(stream))
        text_add_bytes(&bytes, block, fread(block, 1, sizeof block, stream));
    if (!stream || ferror(stream))
        file->trouble = intern(strerror(errno));
    else
        decode(file, &bytes);
    if (stream)
        fclose(stream);
    text_free(&bytes);
}

static bool is_link(const char *path) {
    struct stat about;
    return lstat(path, &about) == 0 && S_ISLNK(about.st_mode);
}

static tree_entry *read_entry(const char *path, const char *name, bool is_top);

static void read_folder(tree_entry *folder) {
    word_list paths = {0};
    struct stat about;
    folder->is_repository = stat(intern_format("%s/.git", folder->path), &about) == 0;
    if (!list_folder(folder->path, &paths, &(problem){0}))
        folder->trouble = intern(strerror(errno));
    ARRAY_EACH(path, &paths)
        if (!is_hidden(base_name(*path)))
            ARRAY_PUSH(&folder->children, read_entry(*path, base_name(*path), false));
    word_list_free(&paths);
}

static tree_entry *read_entry(const char *path, const char *name, bool is_top) {
    tree_entry *self = entry_new(path, name);
    self->on_disk = true;
    self->is_archive = is_file(path) && archive_ending(name);
    self->is_folder = self->is_archive || is_folder(path);
    if (self->is_archive)
        unpack(self, NULL, NULL);
    else if (self->is_folder && !is_top && is_link(path))
        self->trouble = "it is a link to a folder, which may go round; name it as an argument";
    else if (self->is_folder)
        read_folder(self);
    else if (is_worth_reading(name) && is_file(path))
        read_from_disk(self);
    else if (is_worth_reading(name))
        self->trouble = "it is no ordinary file";
    return self;
}

tree_entry *tree_read(const char *path) {
    char *real = is_folder(path) ? realpath(path, NULL) : NULL; /* "." and "ada/" have names too */
    tree_entry *top = read_entry(path, base_name(real ? real : path), true);
    free(real);
    return top;
}
