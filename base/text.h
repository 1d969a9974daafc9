/* A growable string, and the message that a failing function leaves for its caller. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

#define PRINTF_LIKE(format_index, first) __attribute__((format(printf, format_index, first)))

/* A zeroed text is empty. */
typedef struct {
    char *bytes;
    size_t length, capacity;
} text;

void text_add(text *to, const char *format, ...) PRINTF_LIKE(2, 3);
void text_add_list(text *to, const char *format, va_list arguments) PRINTF_LIKE(2, 0);
/* Within a function like printf: adds what its `format` and the arguments after it give. */
#define TEXT_ADD_ARGUMENTS(to, format)                                                             \
    do {                                                                                           \
        va_list rest_of_call;                                                                      \
        va_start(rest_of_call, format);                                                            \
        text_add_list(to, format, rest_of_call);                                                   \
        va_end(rest_of_call);                                                                      \
    } while (0)
void text_add_bytes(text *to, const char *bytes, size_t length);
void text_add_string(text *to, const char *string);
const char *text_string(const text *from) __attribute__((returns_nonnull));
/* Hands the string to the caller, who frees it, and leaves the text empty. */
char *text_release(text *from) __attribute__((returns_nonnull));
void text_clear(text *of);
void text_free(text *of);
typedef struct {
    char letters[160];
} count_label;
/* "1,234,567 states", or "1 state". The nouns are ours, never a user's. */
count_label counted(unsigned long long count, const char *one, const char *many);
void text_add_count(text *to, unsigned long long count, const char *one, const char *many);

/* The caller frees the result. */
char *format_string(const char *format, ...) PRINTF_LIKE(1, 2) __attribute__((returns_nonnull));

enum { PROBLEM_LENGTH = 1024 };

typedef struct {
    char message[PROBLEM_LENGTH];
} problem;

/* Sets the message, which may quote the one before, and is false: `return FAIL(why, ...)`. */
#define FAIL(why, ...) (problem_set(why, __VA_ARGS__), false)
void problem_set(problem *why, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
