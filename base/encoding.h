/* Turns text as editors and shells save it into plain UTF-8. */
#ifndef BASE_ENCODING_H
#define BASE_ENCODING_H

#include <stdint.h>

#include "base/text.h"

typedef enum { ENCODING_UNKNOWN, ENCODING_UTF8, ENCODING_UTF16LE, ENCODING_UTF16BE } encoding;

/* A zeroed decoder is at the start of a file. */
typedef struct {
    encoding found;
    bool has_byte;
    unsigned char byte; /* the first of a UTF-16 unit */
    uint32_t high;      /* the first of a surrogate pair, or 0 */
} text_decoder;

/* Adds the next bytes of a file, less any byte-order mark. The first four, which must come in one
 * call, tell the encoding. UTF-8 is passed on unchecked. */
bool decode_text(text_decoder *self, const void *bytes, size_t size, text *to, problem *why);
/* Whether the bytes so far end inside a UTF-16 character. */
bool decoder_is_midway(const text_decoder *self);

/* The length of the UTF-8 character that starts a string, or 0 if it is not valid. */
size_t read_character(const char *string, uint32_t *code_point);
void text_add_character(text *to, uint32_t code_point);

static inline bool is_high_surrogate(uint32_t unit) {
    return unit >> 10 == 0xd800 >> 10;
}

static inline bool is_low_surrogate(uint32_t unit) {
    return unit >> 10 == 0xdc00 >> 10;
}

#endif
