#include "cli/common/characters.h"

#include "base/encoding.h"

static bool within(uint32_t code, uint32_t first, uint32_t last) {
    return first <= code && code <= last;
}

character character_at(const char *string) {
    uint32_t code = 0;
    size_t length = read_character(string, &code);
    return length ? (character){code, length, true} : (character){(unsigned char)*string, 1, false};
}

bool is_printable(character which) {
    return which.valid && which.code >= ' ' && !within(which.code, 0x7f, 0x9f) &&
           !within(which.code, 0x2028, 0x202e) && !within(which.code, 0x2066, 0x2069);
}
