#include "traces/source.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/encoding.h"
#include "base/memory.h"
#include "base/parallel.h"

enum { CHUNK = 1 << 16, GZIP_WINDOW = MAX_WBITS + 16 };

/* The bytes of a file or a pipe, which can be read a second time. */
typedef struct {
    int file;
    off_t start; /* negative in a pipe */
    int copy;    /* a nameless file of all that the pipe gave, or negative */
    int copy_error;
    uint64_t position;
} raw_input;

struct source {
    raw_input raw;
    bool started, compressed, inside_member, raw_ended;
    z_stream inflater;
    text_decoder decoder;
    unsigned char packed[CHUNK], plain[CHUNK];
};

static const char *temporary_directory(void) {
    const char *directory = getenv("TMPDIR");
    return directory && *directory ? directory : "/tmp";
}

/* Most traces are read once, so trouble with the copy is no error until it is needed. */
static void start_copy(raw_input *self) {
    char *path = format_string("%s/cset-XXXXXX", temporary_directory());
    self->copy = mkstemp(path);
    if (self->copy < 0)
        self->copy_error = errno;
    else
        unlink(path);
    free(path);
}

static void drop_copy(raw_input *self) {
    if (self->copy >= 0)
        close(self->copy);
    self->copy = -1;
}

static void add_to_copy(raw_input *self, const char *bytes, size_t size) {
    for (size_t done = 0; self->copy >= 0 && done < size;) {
        ssize_t written = write(self->copy, bytes + done, size - done);
        if (written >= 0) {
            done += (size_t)written;
        } else if (errno != EINTR) {
            self->copy_error = errno;
            drop_copy(self);
        }
    }
}

static bool raw_input_open(raw_input *self, const char *path, problem *why) {
    *self = (raw_input){.copy = -1};
    self->file = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                        : open(path, O_RDONLY | O_CLOEXEC);
    struct stat about;
    if (self->file < 0 || fstat(self->file, &about) != 0)
        return FAIL(why, "cannot open: %s", strerror(errno));
    if (S_ISDIR(about.st_mode))
        return FAIL(why, "this is a directory, not a trace");
    self->start = S_ISREG(about.st_mode) ? lseek(self->file, 0, SEEK_CUR) : -1;
    if (self->start < 0)
        start_copy(self);
    return true;
}

/* Gives fewer than `size` bytes only at the end. */
static bool raw_input_read(raw_input *self, void *bytes, size_t size, size_t *got, problem *why) {
    for (*got = 0; *got < size;) {
        ssize_t count = read(self->file, (char *)bytes + *got, size - *got);
        if (count == 0)
            break;
        if (count > 0)
            *got += (size_t)count;
        else if (errno != EINTR || stop_requested())
            return FAIL(why, "cannot read: %s", strerror(errno));
    }
    self->position += *got;
    add_to_copy(self, bytes, *got);
    return true;
}

static bool raw_input_rewind(raw_input *self, problem *why) {
    char rest[CHUNK];
    for (size_t got = CHUNK; self->start < 0 && self->copy >= 0 && got == CHUNK;)
        if (!raw_input_read(self, rest, CHUNK, &got, why))
            return false;
    if (self->start < 0 && self->copy < 0)
        return FAIL(why,
                    "the pipe must be read twice, as when some of the header follows the events, "
                    "and no copy of it could be kept in %s: %s",
                    temporary_directory(), strerror(self->copy_error));
    if (self->start < 0) {
        close(self->file);
        *self = (raw_input){.file = self->copy, .copy = -1};
    }
    self->position = 0;
    return lseek(self->file, self->start, SEEK_SET) >= 0 ||
           FAIL(why, "cannot read a second time: %s", strerror(errno));
}

source *source_open(const char *path, problem *why) {
    source *self = allocate(1, sizeof *self);
    if (raw_input_open(&self->raw, path, why))
        return self;
    source_close(self);
    return NULL;
}

static const char *other_compression(const unsigned char *bytes, size_t size) {
    static const char *const packings[][2] = {{"PK\x03\x04", "zip"},
                                              {"BZh", "bzip2"},
                                              {"\xfd\x37zXZ", "xz"},
                                              {"\x28\xb5\x2f\xfd", "zstd"}};
    for (size_t i = 0; i < COUNT_OF(packings); i++)
        if (size >= strlen(packings[i][0]) &&
            memcmp(bytes, packings[i][0], strlen(packings[i][0])) == 0)
            return packings[i][1];
    return NULL;
}

static bool read_packed(source *self, problem *why) {
    size_t size = 0;
    if (!raw_input_read(&self->raw, self->packed, CHUNK, &size, why))
        return false;
    self->raw_ended = size < CHUNK;
    self->inflater.next_in = self->packed;
    self->inflater.avail_in = (uInt)size;
    return true;
}

static bool start(source *self, problem *why) {
    self->started = true;
    size_t size = self->inflater.avail_in;
    const char *packing = other_compression(self->packed, size);
    if (packing)
        return FAIL(why, "this file is packed with %s; unpack it, or use gzip", packing);
    self->compressed = size >= 2 && memcmp(self->packed, "\x1f\x8b", 2) == 0;
    if (self->compressed && inflateInit2(&self->inflater, GZIP_WINDOW) != Z_OK)
        out_of_memory();
    return true;
}

/* A gzip file may be several, joined end to end, and zeros may pad them, as on a tape. */
static source_state unpack(source *self, problem *why) {
    z_stream *stream = &self->inflater;
    stream->next_out = self->plain;
    stream->avail_out = CHUNK;
    while (stream->avail_out) {
        if (!stream->avail_in && !self->raw_ended && !read_packed(self, why))
            return SOURCE_FAILED;
        for (; !self->inside_member && stream->avail_in && !*stream->next_in; stream->avail_in--)
            stream->next_in++;
        if (!stream->avail_in && !self->inside_member)
            return self->raw_ended ? SOURCE_END : SOURCE_MORE;
        int result = inflate(stream, Z_NO_FLUSH);
        self->inside_member = result != Z_STREAM_END;
        if (result == Z_STREAM_END) {
            inflateReset(stream);
        } else if (result == Z_BUF_ERROR) {
            return SOURCE_CUT_OFF;
        } else if (result != Z_OK) {
            problem_set(why, "the gzip data is damaged: %s",
                        stream->msg ? stream->msg : zError(result));
            return SOURCE_FAILED;
        }
    }
    return SOURCE_MORE;
}

source_state source_read(source *self, text *to, problem *why) {
    if (!self->compressed && !read_packed(self, why))
        return SOURCE_FAILED;
    if (!self->started && !start(self, why))
        return SOURCE_FAILED;
    source_state state = self->raw_ended ? SOURCE_END : SOURCE_MORE;
    if (self->compressed)
        state = unpack(self, why);
    const unsigned char *bytes = self->compressed ? self->plain : self->packed;
    size_t size = self->compressed ? CHUNK - self->inflater.avail_out : self->inflater.avail_in;
    if (state == SOURCE_FAILED || !decode_text(&self->decoder, bytes, size, to, why))
        return SOURCE_FAILED;
    return state == SOURCE_END && decoder_is_midway(&self->decoder) ? SOURCE_CUT_OFF : state;
}

static void stop(source *self) {
    if (self->compressed)
        inflateEnd(&self->inflater);
    self->started = self->compressed = self->inside_member = false;
    self->decoder = (text_decoder){0};
}

bool source_rewind(source *self, problem *why) {
    stop(self);
    return raw_input_rewind(&self->raw, why);
}

uint64_t source_bytes_read(const source *self) {
    return self->raw.position;
}

void source_close(source *self) {
    stop(self);
    drop_copy(&self->raw);
    if (self->raw.file >= 0)
        close(self->raw.file);
    free(self);
}
