/* A window that slides over a file's text, and knows its line. The parsers of all formats use it.
 *
 * A parser never asks for more text. It scans one piece, such as an event, as if the window were
 * the whole file. If it stops near the window's end, well or badly, the outcome is dropped, the
 * window grows, and the piece is scanned again. So a parser is a plain function over a string, and
 * a fault at the very end of the text always means that the file is cut off. */
#ifndef TRACES_SCANNER_H
#define TRACES_SCANNER_H

#include "traces/source.h"

typedef struct {
    uint64_t line, column; /* from 1; 0 if it does not apply */
} text_place;

typedef struct {
    source *from;
    source_state state;
    text window;     /* ends with a NUL, so a parser may look at one byte past the text */
    size_t position; /* what is before it may be dropped by the next scan */
    size_t counted;  /* `place` is that of this byte */
    text_place place;
    void (*progress)(void *context, uint64_t bytes);
    void *context;
    /* After a failure: */
    problem cause;
    text_place failed_at;
    bool cut_off;
} scanner;

/* One try at a piece of the text. */
typedef struct {
    const char *start, *at, *end;
    problem *why;
} cursor;
/* Moves `at` past the piece or to the fault. Near the end of the window its outcome is dropped,
 * and it is called again with more text. */
typedef bool piece_scan(cursor *next, void *context);

enum { END_OF_TEXT = -1, SCAN_FAILED = -2 };

bool scanner_open(scanner *self, const char *path);
bool scanner_rewind(scanner *self);
void scanner_close(scanner *self);

/* Skips white space, and gives the next byte without taking it. */
int scanner_peek(scanner *self);
/* Takes a piece, which stays in the window until the next peek or scan. NULL on failure. */
const char *scanner_scan(scanner *self, piece_scan *scan, void *context, size_t *length);
/* Fails, at the next byte, with "expected WANTED, found ...". */
bool scanner_expected(scanner *self, const char *wanted);
/* Peeks, and fails in the same way unless it finds `byte`. */
bool scanner_sees(scanner *self, int byte, const char *wanted);
/* The line of a byte in the window. Each call must be for a byte no earlier than the last. */
uint64_t scanner_line(scanner *self, const char *at);

/* For a piece_scan: sets the same cause as scanner_expected, and is false. */
bool cursor_expected(cursor *next, const char *wanted);

static inline bool is_white_space(char byte) {
    return byte <= ' ' && (byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t');
}

static inline const char *after_white_space(const char *at) {
    while (is_white_space(*at))
        at++;
    return at;
}

static inline bool is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

#endif
