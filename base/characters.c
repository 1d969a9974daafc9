#include "base/characters.h"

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

static void add_escaped(text *to, character unsafe) {
    if (unsafe.code == '\n' || unsafe.code == '\t' || unsafe.code == '\r')
        text_add(to, "\\%c", unsafe.code == '\n' ? 'n' : unsafe.code == '\t' ? 't' : 'r');
    else if (unsafe.length == 1)
        text_add(to, "\\x%02x", (unsigned)unsafe.code);
    else
        text_add(to, "\\u%04x", (unsigned)unsafe.code);
}

static void add_safe(text *to, const char *string, bool keep_newlines) {
    while (*string) {
        character next = character_at(string);
        if (is_printable(next) || (keep_newlines && next.code == '\n'))
            text_add_bytes(to, string, next.length);
        else
            add_escaped(to, next);
        string += next.length;
    }
}

void text_add_safe(text *to, const char *string) {
    add_safe(to, string, false);
}

void text_add_safe_lines(text *to, const char *string) {
    add_safe(to, string, true);
}
