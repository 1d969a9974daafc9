#include "traces/scanner.h"

#include <assert.h>
#include <string.h>

#include "base/encoding.h"
#include "base/parallel.h"
#include "traces/limits.h"

enum { LOOKAHEAD = 32, MAX_QUOTE = 24 };

static const text_place start_of_text = {1, 1};

bool scanner_open(scanner *self, const char *path) {
    *self = (scanner){.place = start_of_text};
    text_add_string(&self->window, "");
    self->from = source_open(path, &self->cause);
    return self->from != NULL;
}

bool scanner_rewind(scanner *self) {
    text_clear(&self->window);
    self->position = self->counted = 0;
    self->place = start_of_text;
    self->state = SOURCE_MORE;
    self->failed_at = (text_place){0};
    return source_rewind(self->from, &self->cause);
}

void scanner_close(scanner *self) {
    if (self->from)
        source_close(self->from);
    text_free(&self->window);
}

uint64_t scanner_line(scanner *self, const char *at) {
    const char *from = self->window.bytes + self->counted;
    assert(from <= at);
    for (const char *end = NULL; (end = memchr(from, '\n', (size_t)(at - from))); from = end + 1)
        self->place = (text_place){self->place.line + 1, 1};
    self->place.column += (size_t)(at - from);
    self->counted = (size_t)(at - self->window.bytes);
    return self->place.line;
}

/* Doubles what is left, so that scanning a long piece again and again takes linear time. */
static bool slide(scanner *self) {
    text *window = &self->window;
    scanner_line(self, window->bytes + self->position);
    size_t left = window->length - self->position;
    memmove(window->bytes, window->bytes + self->position, left + 1);
    window->length = left;
    self->position = self->counted = 0;
    while (self->state == SOURCE_MORE && window->length <= 2 * left && !stop_requested())
        self->state = source_read(self->from, window, &self->cause);
    if (self->progress)
        self->progress(self->context, source_bytes_read(self->from));
    if (self->state != SOURCE_FAILED && !stop_requested())
        return true;
    self->failed_at.line = source_bytes_read(self->from) && left ? self->place.line : 0;
    return false;
}

static bool fail_at(scanner *self, const char *at) {
    const char *end = self->window.bytes + self->window.length;
    const char *rest = at;
    while (rest < end && !*rest) /* a crash can leave zeros where the text should be */
        rest++;
    self->cut_off = rest == end;
    if (self->cut_off)
        problem_set(&self->cause, "the file is cut off here");
    scanner_line(self, at);
    self->failed_at = self->place;
    return false;
}

int scanner_peek(scanner *self) {
    for (;;) {
        while (is_white_space(self->window.bytes[self->position]))
            self->position++;
        if (self->position < self->window.length)
            return (unsigned char)self->window.bytes[self->position];
        if (self->state == SOURCE_END)
            return END_OF_TEXT;
        if (self->state == SOURCE_CUT_OFF) {
            fail_at(self, self->window.bytes + self->position);
            return SCAN_FAILED;
        }
        if (!slide(self))
            return SCAN_FAILED;
    }
}

const char *scanner_scan(scanner *self, piece_scan *scan, void *context, size_t *length) {
    for (;;) {
        const char *start = self->window.bytes + self->position;
        cursor next = {start, start, self->window.bytes + self->window.length, &self->cause};
        bool scanned = scan(&next, context);
        *length = (size_t)(next.at - start);
        if (*length > MAX_BYTES) {
            problem_set(&self->cause, "this is longer than the limit of %d MiB",
                        MAX_BYTES / MEBIBYTE);
            next.at = start;
            scanned = false;
        } else if (next.end - next.at < LOOKAHEAD && self->state == SOURCE_MORE) {
            if (!slide(self))
                return NULL;
            continue;
        }
        if (!scanned) {
            fail_at(self, next.at);
            return NULL;
        }
        self->position += *length;
        return start;
    }
}

static bool is_word_byte(char byte) {
    return is_digit(byte) || ((byte | ' ') >= 'a' && (byte | ' ') <= 'z');
}

bool cursor_expected(cursor *next, const char *wanted) {
    size_t length = 0;
    while (length < MAX_QUOTE && is_word_byte(next->at[length]))
        length++;
    uint32_t character = 0;
    length = length ? length : read_character(next->at, &character);
    if (!length || (character && character < ' ') || !*next->at)
        return FAIL(next->why, "expected %s, found the byte 0x%02x", wanted,
                    (unsigned char)*next->at);
    if (character > '~')
        return FAIL(next->why, "expected %s, found the character U+%04X", wanted, character);
    return FAIL(next->why, "expected %s, found '%.*s'", wanted, (int)length, next->at);
}

static bool scan_nothing(cursor *next, void *wanted) {
    return cursor_expected(next, wanted);
}

bool scanner_expected(scanner *self, const char *wanted) {
    size_t length = 0;
    scanner_scan(self, scan_nothing, (void *)wanted, &length);
    return false;
}

bool scanner_sees(scanner *self, int byte, const char *wanted) {
    int next = scanner_peek(self);
    return next == byte || (next != SCAN_FAILED && scanner_expected(self, wanted));
}
