/* Reading UTF-8 that may be invalid, a character at a time. */
#ifndef BASE_CHARACTERS_H
#define BASE_CHARACTERS_H

#include <stdint.h>

#include "base/text.h"

typedef struct {
    uint32_t code; /* if not valid, the one byte */
    size_t length;
    bool valid;
} character;

/* Never reads past a NUL. */
character character_at(const char *string);
/* Valid, and neither a control character nor one that reorders or breaks a line. */
bool is_printable(character which);

/* Adds a user's text, with control characters and invalid UTF-8 spelled out ("\x1b", "\n"). */
void text_add_safe(text *to, const char *string);
/* The same, but line ends stay. */
void text_add_safe_lines(text *to, const char *string);

#endif
