#include "traces/source.h"

#include <string.h>
#include <zlib.h>

#include "base/encoding.h"
#include "base/memory.h"

enum { CHUNK = 1 << 16, GZIP_WINDOW = MAX_WBITS + 16 };

struct source {
    raw_input raw;
    bool started, compressed, inside_member, raw_ended;
    z_stream inflater;
    text_decoder decoder;
    unsigned char packed[CHUNK], plain[CHUNK];
};

source *source_open(const char *path, problem *why) {
    source *self = allocate(1, sizeof *self);
    if (raw_input_open(&self->raw, path, why))
        return self;
    source_close(self);
    return NULL;
}

static const char *other_packing(const unsigned char *bytes, size_t size) {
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
    const char *packing = other_packing(self->packed, size);
    if (packing)
        return FAIL(why, "this file is packed with %s; unpack it, or use gzip", packing);
    self->compressed = size >= 2 && memcmp(self->packed, "\x1f\x8b", 2) == 0;
    if (self->compressed && inflateInit2(&self->inflater, GZIP_WINDOW) != Z_OK)
        out_of_memory();
    return true;
}

/* A gzip file may be several, joined end to end. */
static source_state unpack(source *self, problem *why) {
    z_stream *stream = &self->inflater;
    stream->next_out = self->plain;
    stream->avail_out = CHUNK;
    while (stream->avail_out) {
        if (!stream->avail_in && !self->raw_ended && !read_packed(self, why))
            return SOURCE_FAILED;
        if (!stream->avail_in && !self->inside_member)
            return SOURCE_END;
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

raw_input *source_raw(source *self) {
    return &self->raw;
}

void source_close(source *self) {
    stop(self);
    raw_input_close(&self->raw);
    free(self);
}
