#include "base/encoding.h"

#include <string.h>

#include "base/memory.h"

static const struct {
    const char *bytes;
    size_t length;
    encoding meaning; /* unknown for UTF-32 */
} marks[] = {
    {"\xff\xfe\0\0", 4, ENCODING_UNKNOWN}, {"\0\0\xfe\xff", 4, ENCODING_UNKNOWN},
    {"\xef\xbb\xbf", 3, ENCODING_UTF8},    {"\xff\xfe", 2, ENCODING_UTF16LE},
    {"\xfe\xff", 2, ENCODING_UTF16BE},
};

/* Without a mark: our files start with ASCII, of which UTF-16 makes every other byte zero. */
static encoding guess(const unsigned char *bytes, size_t size) {
    if (size < 4)
        return ENCODING_UTF8;
    if (!bytes[1] && !bytes[2] && !bytes[0] != !bytes[3])
        return ENCODING_UNKNOWN;
    if (bytes[0] && !bytes[1] && bytes[2] && !bytes[3])
        return ENCODING_UTF16LE;
    return !bytes[0] && bytes[1] && !bytes[2] && bytes[3] ? ENCODING_UTF16BE : ENCODING_UTF8;
}

/* Returns the length of the mark. */
static size_t recognize(text_decoder *self, const unsigned char *bytes, size_t size) {
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (size >= marks[i].length && memcmp(bytes, marks[i].bytes, marks[i].length) == 0) {
            self->found = marks[i].meaning;
            return marks[i].length;
        }
    self->found = guess(bytes, size);
    return 0;
}

size_t read_character(const char *string, uint32_t *code_point) {
    static const uint32_t smallest[] = {0, 0x80, 0x800, 0x10000};
    uint32_t lead = (unsigned char)string[0];
    size_t trail = (size_t)(lead >= 0xc0) + (lead >= 0xe0) + (lead >= 0xf0);
    if (lead >= 0xf8 || (lead >= 0x80 && !trail))
        return 0;
    *code_point = trail ? lead & (0x3fU >> trail) : lead;
    for (size_t i = 1; i <= trail; i++) {
        if ((string[i] & 0xc0) != 0x80)
            return 0;
        *code_point = *code_point << 6 | (string[i] & 0x3f);
    }
    bool is_surrogate = is_high_surrogate(*code_point) || is_low_surrogate(*code_point);
    return *code_point < smallest[trail] || *code_point > 0x10ffff || is_surrogate ? 0 : trail + 1;
}

void text_add_character(text *to, uint32_t code_point) {
    static const unsigned char leads[] = {0, 0xc0, 0xe0, 0xf0};
    size_t trail = (size_t)(code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
    char bytes[4] = {(char)(leads[trail] | code_point >> (6 * trail))};
    for (size_t i = 1; i <= trail; i++)
        bytes[i] = (char)(0x80 | (code_point >> (6 * (trail - i)) & 0x3f));
    text_add_bytes(to, bytes, trail + 1);
}

static bool add_unit(text_decoder *self, uint32_t unit, text *to, problem *why) {
    if (is_low_surrogate(unit) != (self->high != 0))
        return FAIL(why, "this UTF-16 text has half of a surrogate pair");
    if (self->high)
        text_add_character(to, 0x10000 + ((self->high & 0x3ff) << 10) + (unit & 0x3ff));
    else if (!is_high_surrogate(unit))
        text_add_character(to, unit);
    self->high = is_high_surrogate(unit) ? unit : 0;
    return true;
}

static bool add_half_unit(text_decoder *self, uint32_t byte, text *to, problem *why) {
    uint32_t first = self->byte;
    self->byte = (unsigned char)byte;
    self->has_byte = !self->has_byte;
    uint32_t unit = self->found == ENCODING_UTF16LE ? byte << 8 | first : first << 8 | byte;
    return self->has_byte || add_unit(self, unit, to, why);
}

bool decode_text(text_decoder *self, const void *bytes, size_t size, text *to, problem *why) {
    const unsigned char *next = bytes;
    const unsigned char *end = next + size;
    if (self->found == ENCODING_UNKNOWN)
        next += recognize(self, next, size);
    if (self->found == ENCODING_UNKNOWN)
        return FAIL(why, "this text is UTF-32; save it as UTF-8");
    if (self->found == ENCODING_UTF8) {
        text_add_bytes(to, (const char *)next, (size_t)(end - next));
        return true;
    }
    for (; next < end; next++)
        if (!add_half_unit(self, *next, to, why))
            return false;
    return true;
}

bool decoder_is_midway(const text_decoder *self) {
    return self->has_byte || self->high;
}
