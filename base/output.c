#include "base/output.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define ZLIB_CONST
#include <zlib.h>

#include "base/files.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/signals.h"

enum { CHUNK = 1 << 16, GZIP_WINDOW = MAX_WBITS + 16, GZIP_MEMORY = 8 };

struct output {
    char *name; /* for messages */
    FILE *stream;
    char *draft, *target; /* NULL unless a draft is renamed into place; SIGTERM waits for it */
    bool compressed;
    z_stream deflater;
    int error;
};

static const char *keeping_cause;
static atomic_uint kept_count;
static problem first_kept;

/* Renaming over a symbolic link would replace the link, and leave its file as it was. */
static FILE *open_draft(output *self, const char *path) {
    static atomic_uint drafts;
    self->target = path_behind_links(path);
    int folder = (int)(base_name(self->target) - self->target);
    defer_termination();
    for (;;) {
        char *draft =
            format_string("%.*s.cset-%ld-%u.tmp", folder, self->target, (long)getpid(), drafts++);
        FILE *stream = fopen(draft, "wxe");
        if (stream) {
            self->draft = draft;
            return stream;
        }
        free(draft);
        if (errno != EEXIST)
            return NULL;
    }
}

/* A pipe that nobody reads would keep us waiting. */
static FILE *open_device(const char *path) {
    interrupt_waits(true);
    FILE *stream = fopen(path, "we");
    interrupt_waits(false);
    return stream;
}

static FILE *open_stream(output *self, const char *path) {
    struct stat old;
    if (strcmp(path, "-") == 0)
        return stdout;
    if (stat(path, &old) != 0)
        return errno == ENOENT && *path ? open_draft(self, path) : NULL;
    if (same_file(identify_file(path), identify_stream(STDOUT_FILENO)))
        return stdout;
    if (!S_ISREG(old.st_mode))
        return open_device(path);
    FILE *stream = access(path, W_OK) == 0 ? open_draft(self, path) : NULL;
    if (stream)
        fchmod(fileno(stream), old.st_mode & (S_IRWXU | S_IRWXG | S_IRWXO));
    return stream;
}

static bool cannot_write(const char *name, int error, problem *why) {
    return FAIL(why, "cannot write %s: %s", name, error ? strerror(error) : "some of it was lost");
}

output *output_open(const char *path, problem *why) {
    output *self = allocate(1, sizeof *self);
    self->name = copy_string(strcmp(path, "-") == 0 ? "standard output" : path);
    self->stream = open_stream(self, path);
    if (!self->stream) {
        cannot_write(self->name, errno, why);
        output_discard(self);
        return NULL;
    }
    const char *extension = strrchr(path, '.');
    self->compressed = extension && strcmp(extension, ".gz") == 0;
    if (self->compressed && deflateInit2(&self->deflater, Z_DEFAULT_COMPRESSION, Z_DEFLATED,
                                         GZIP_WINDOW, GZIP_MEMORY, Z_DEFAULT_STRATEGY) != Z_OK)
        out_of_memory();
    return self;
}

static void check(output *self, bool succeeded) {
    if (!succeeded && !self->error)
        self->error = errno ? errno : EIO;
}

static void put(output *self, const void *bytes, size_t size) {
    if (size && !self->error)
        check(self, fwrite(bytes, 1, size, self->stream) == size);
}

static void put_compressed(output *self, const Bytef *bytes, size_t size, int flush) {
    Bytef packed[CHUNK];
    self->deflater.next_in = bytes;
    self->deflater.avail_in = (uInt)size;
    do {
        self->deflater.next_out = packed;
        self->deflater.avail_out = sizeof packed;
        deflate(&self->deflater, flush);
        put(self, packed, sizeof packed - self->deflater.avail_out);
    } while (self->deflater.avail_out == 0);
}

void output_write(output *self, const void *bytes, size_t size) {
    if (!self->compressed) {
        put(self, bytes, size);
        return;
    }
    for (size_t done = 0; done < size && !self->error; done += CHUNK)
        put_compressed(self, (const Bytef *)bytes + done, size - done < CHUNK ? size - done : CHUNK,
                       Z_NO_FLUSH);
}

static void close_stream(output *self) {
    if (self->stream == stdout && self->error)
        clearerr(stdout); /* reported here, so not again by flush_standard_output */
    else if (self->stream && self->stream != stdout)
        check(self, fclose(self->stream) == 0);
    self->stream = NULL;
}

static void put_in_place(output *self) {
    check(self, rename(self->draft, self->target) == 0);
    if (!self->error) {
        free(self->draft);
        self->draft = NULL;
    }
}

/* Whether the draft is less than what it would replace. */
static bool keeps_old_file(const output *self) {
    struct stat old;
    if (!(stop_requested() || keeping_cause) || stat(self->target, &old) != 0 || old.st_size == 0)
        return is_terminating();
    if (kept_count++ == 0)
        problem_set(&first_kept, "%s, so %s", keeping_cause ? keeping_cause : "interrupted",
                    self->name);
    return true;
}

void keep_existing_files(const char *cause) {
    keeping_cause = cause;
}

bool take_kept_files(problem *note) {
    unsigned count = atomic_exchange(&kept_count, 0);
    keeping_cause = NULL;
    if (count == 1)
        problem_set(note, "%s is left as it was", first_kept.message);
    else if (count)
        problem_set(note, "%s and %s are left as they were", first_kept.message,
                    counted(count - 1, "other file", "other files").letters);
    return count > 0;
}

bool output_close(output *self, problem *why) {
    if (self->draft && keeps_old_file(self)) {
        output_discard(self);
        return true;
    }
    if (self->compressed)
        put_compressed(self, NULL, 0, Z_FINISH);
    check(self, fflush(self->stream) == 0);
    if (self->draft && !self->error)
        check(self, fsync(fileno(self->stream)) == 0 || errno == EINVAL || errno == ENOTSUP);
    close_stream(self);
    if (self->draft && !self->error)
        put_in_place(self);
    bool written = !self->error || cannot_write(self->name, self->error, why);
    output_discard(self);
    return written;
}

void output_discard(output *self) {
    close_stream(self);
    if (self->compressed)
        deflateEnd(&self->deflater);
    if (self->draft)
        unlink(self->draft);
    if (self->target)
        allow_termination();
    free(self->name);
    free(self->draft);
    free(self->target);
    free(self);
}

bool write_file(const char *path, const void *bytes, size_t size, problem *why) {
    output *file = output_open(path, why);
    if (!file)
        return false;
    output_write(file, bytes, size);
    return output_close(file, why);
}

void report_write_failures(void) {
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

bool flush_standard_output(problem *why) {
    int error = fflush(stdout) == 0 ? 0 : errno;
    bool lost = error || ferror(stdout);
    clearerr(stdout);
    return !lost || cannot_write("standard output", error, why);
}
