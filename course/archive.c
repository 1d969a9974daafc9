#include "course/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <dlfcn.h>
#include <locale.h>
#include <string.h>
#include <strings.h>
#ifdef __APPLE__
#include <xlocale.h>
#endif

#include "base/memory.h"

enum { BLOCK_BYTES = 1 << 16 };

#ifdef __APPLE__
static const char LIBRARY[] = "libarchive.dylib";
#else
static const char LIBRARY[] = "libarchive.so.13";
#endif

/* Zips are read by their directory, so one that is cut short fails, and does not pass for a smaller
 * class. */
#define ARCHIVE_FORMATS(X)                                                                         \
    X(read_support_format_zip_seekable)                                                            \
    X(read_support_format_tar)                                                                     \
    X(read_support_format_7zip)                                                                    \
    X(read_support_format_rar)                                                                     \
    X(read_support_format_rar5)                                                                    \
    X(read_support_filter_gzip)                                                                    \
    X(read_support_filter_bzip2)                                                                   \
    X(read_support_filter_xz)
#define ARCHIVE_FUNCTIONS(X)                                                                       \
    ARCHIVE_FORMATS(X)                                                                             \
    X(read_new)                                                                                    \
    X(read_open_filename)                                                                          \
    X(read_open_memory)                                                                            \
    X(read_next_header)                                                                            \
    X(read_data)                                                                                   \
    X(read_free)                                                                                   \
    X(format)                                                                                      \
    X(error_string)                                                                                \
    X(entry_pathname)                                                                              \
    X(entry_filetype)                                                                              \
    X(entry_hardlink)                                                                              \
    X(entry_size)

static struct {
    void *handle;
#define DECLARE(name) __typeof__(archive_##name) *(name);
    ARCHIVE_FUNCTIONS(DECLARE)
} library;

struct archive_reader {
    struct archive *stream;
    locale_t utf8; /* libarchive gives names in the locale's encoding, or not at all */
};

size_t archive_ending(const char *name) {
    static const char *const endings[] = {".zip",    ".tar",     ".tar.gz", ".tgz",
                                          ".tar.xz", ".tar.bz2", ".7z",     ".rar"};
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        size_t length = strlen(endings[i]);
        if (strlen(name) > length && strcasecmp(name + strlen(name) - length, endings[i]) == 0)
            return length;
    }
    return 0;
}

static bool load_library(problem *why) {
    void *handle = library.handle ? library.handle : dlopen(LIBRARY, RTLD_NOW | RTLD_LOCAL);
    bool whole = handle;
#define FIND(name) whole = whole && (*(void **)&library.name = dlsym(handle, "archive_" #name));
    ARCHIVE_FUNCTIONS(FIND)
    library.handle = handle;
    return whole || FAIL(why, "reading an archive needs libarchive 3.4 or later: %s", dlerror());
}

static bool fail_as_told(const archive_reader *self, problem *why) {
    const char *cause = library.error_string(self->stream);
    return FAIL(why, "it cannot be unpacked: %s", cause ? cause : "it is damaged");
}

archive_reader *archive_open(const char *path, const text *bytes, problem *why) {
    if (!load_library(why))
        return NULL;
    archive_reader *self = allocate(1, sizeof *self);
    *self = (archive_reader){library.read_new(), newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL)};
#define ENABLE(name) library.name(self->stream);
    ARCHIVE_FORMATS(ENABLE)
    if ((bytes ? library.read_open_memory(self->stream, text_string(bytes), bytes->length)
               : library.read_open_filename(self->stream, path, BLOCK_BYTES)) == ARCHIVE_OK)
        return self;
    fail_as_told(self, why);
    archive_close(self);
    return NULL;
}

static archive_member describe_member(const archive_reader *self, struct archive_entry *entry) {
    const char *path = library.entry_pathname(entry);
    unsigned type = library.entry_filetype(entry);
    bool is_zip = library.format(self->stream) == ARCHIVE_FORMAT_ZIP;
    return (archive_member){path ? path : "(a name that cannot be read)",
                            type == AE_IFDIR                                     ? MEMBER_IS_FOLDER
                            : type == AE_IFREG && !library.entry_hardlink(entry) ? MEMBER_IS_FILE
                                                                                 : MEMBER_IS_LINK,
                            is_zip ? 0 : (uint64_t)library.entry_size(entry)};
}

bool archive_next(archive_reader *self, archive_member *next, problem *why) {
    locale_t before = uselocale(self->utf8);
    struct archive_entry *entry;
    int status = library.read_next_header(self->stream, &entry);
    bool found = status == ARCHIVE_OK || status == ARCHIVE_WARN;
    *next = found ? describe_member(self, entry) : (archive_member){0};
    uselocale(before);
    return found || status == ARCHIVE_EOF || fail_as_told(self, why);
}

bool archive_take(archive_reader *self, size_t most, text *bytes, problem *why) {
    char block[BLOCK_BYTES];
    for (la_ssize_t got; bytes->length <= most; text_add_bytes(bytes, block, (size_t)got))
        if ((got = library.read_data(self->stream, block, sizeof block)) <= 0)
            return got == 0 || fail_as_told(self, why);
    return true;
}

void archive_close(archive_reader *self) {
    library.read_free(self->stream);
    if (self->utf8)
        freelocale(self->utf8);
    free(self);
}
