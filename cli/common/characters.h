/* Reading UTF-8 that may be invalid, a character at a time. */
#ifndef CLI_COMMON_CHARACTERS_H
#define CLI_COMMON_CHARACTERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint32_t code; /* if not valid, the one byte */
    size_t length;
    bool valid;
} character;

/* Never reads past a NUL. */
character character_at(const char *string);
/* Valid, and neither a control character nor one that reorders or breaks a line. */
bool is_printable(character which);

#endif
