#include "traces/json_syntax.h"

#include <string.h>

#include "base/encoding.h"
#include "traces/event.h"
#include "traces/limits.h"

enum { HUGE_EXPONENT = 1000 };

static bool takes(cursor *next, char byte) {
    bool is_there = *next->at == byte;
    next->at += is_there;
    return is_there;
}

static void note_lossy(const cursor *next, json_outline *outline, const char *token, bool is_name) {
    ARRAY_PUSH(&outline->lossy,
               (lossy_token){outline->values - !is_name, is_name, (size_t)(token - next->start),
                             (size_t)(next->at - token)});
}

static bool scan_code_unit(cursor *next, uint32_t *unit) {
    *unit = 0;
    for (int i = 0; i < 4; i++, next->at++) {
        char letter = (char)(*next->at | ' ');
        if (!is_digit(*next->at) && (letter < 'a' || letter > 'f'))
            return cursor_expected(next, "four hexadecimal digits after \\u");
        *unit = *unit * 16 + (uint32_t)(is_digit(letter) ? letter - '0' : letter - 'a' + 10);
    }
    return true;
}

static bool scan_escape(cursor *next, bool *has_nul) {
    if (*next->at && strchr("\"\\/bfnrt", *next->at))
        return takes(next, *next->at);
    if (!takes(next, 'u'))
        return cursor_expected(next, "one of \" \\ / b f n r t u after a backslash");
    uint32_t unit = 0;
    uint32_t low = 0;
    if (!scan_code_unit(next, &unit))
        return false;
    *has_nul |= unit == 0;
    if (!is_high_surrogate(unit) && !is_low_surrogate(unit))
        return true;
    if (is_high_surrogate(unit) && takes(next, '\\') && takes(next, 'u') &&
        scan_code_unit(next, &low) && is_low_surrogate(low))
        return true;
    return FAIL(next->why, "\\u%04x is half of a surrogate pair", unit);
}

static bool scan_wide_character(cursor *next) {
    uint32_t character = 0;
    size_t length = read_character(next->at, &character);
    next->at += length;
    if (length)
        return true;
    problem_set(next->why, "the byte 0x%02x is not UTF-8; save the file as UTF-8",
                (unsigned char)*next->at);
    if (next->end - next->at < 4 && !memchr(next->at, '"', (size_t)(next->end - next->at)))
        next->at = next->end; /* the text ends inside it */
    return false;
}

static bool scan_string(cursor *next, json_outline *outline, bool is_name) {
    const char *token = next->at++;
    bool has_nul = false;
    for (;;) {
        const char *at = next->at;
        while (is_plain_in_string(*at))
            at++;
        next->at = at;
        if (takes(next, '"'))
            break;
        if ((unsigned char)*at < ' ')
            return cursor_expected(next, "a closing quote before any control character");
        if (!(takes(next, '\\') ? scan_escape(next, &has_nul) : scan_wide_character(next)))
            return false;
    }
    if (has_nul)
        note_lossy(next, outline, token, is_name);
    return true;
}

static int64_t exponent_of(const char *at, const char *end) {
    bool negative = false;
    int64_t exponent = 0;
    for (; at < end; at++) {
        negative |= *at == '-';
        if (is_digit(*at) && exponent < HUGE_EXPONENT)
            exponent = exponent * 10 + (*at - '0');
    }
    return negative ? -exponent : exponent;
}

bool exact_integer(const char *start, const char *end, int64_t *number) {
    const char *first = start + !is_digit(*start);
    const char *point = first;
    while (point < end && is_digit(*point))
        point++;
    const char *last = point;
    while (last < end && (is_digit(*last) || *last == '.'))
        last++;
    int64_t whole_digits = (point - first) + exponent_of(last, end);
    *number = 0;
    for (const char *at = first; at < last || whole_digits > 0; at += at < last) {
        if (at < last && *at == '.')
            continue;
        int digit = at < last ? *at - '0' : 0;
        if (whole_digits-- > 0)
            *number = *number * 10 + digit;
        if (*number > LARGEST_INTEGER || (whole_digits < 0 && digit))
            return false;
    }
    *number = *start == '-' ? -*number : *number;
    return true;
}

static bool scan_digits(cursor *next) {
    if (!is_digit(*next->at))
        return cursor_expected(next, "a digit");
    while (is_digit(*next->at))
        next->at++;
    return true;
}

static bool scan_exponent(cursor *next) {
    if (!takes(next, 'e') && !takes(next, 'E'))
        return true;
    if (!takes(next, '+'))
        takes(next, '-');
    return scan_digits(next);
}

static bool scan_number(cursor *next, json_outline *outline) {
    const char *token = next->at;
    takes(next, '-');
    if (next->at[0] == '0' && is_digit(next->at[1]))
        return FAIL(next->why, "a number may not start with 0");
    if (!scan_digits(next))
        return false;
    const char *point = next->at;
    if ((takes(next, '.') && !scan_digits(next)) || !scan_exponent(next))
        return false;
    if (next->at - token > LONGEST_NUMBER) {
        next->at = token;
        return FAIL(next->why, "this number is longer than the limit of %d characters",
                    LONGEST_NUMBER);
    }
    int64_t number = 0;
    bool is_plain = point == next->at && point - token <= SURELY_EXACT_DIGITS;
    if (!is_plain && !exact_integer(token, next->at, &number))
        note_lossy(next, outline, token, false);
    return true;
}

static bool scan_literal(cursor *next) {
    const char *word = *next->at == 't' ? "true" : *next->at == 'f' ? "false" : "null";
    size_t length = 0;
    while (word[length] && word[length] == next->at[length])
        length++;
    if (!word[length] || next->at + length == next->end)
        next->at += length;
    return !word[length] || cursor_expected(next, "a JSON value");
}

static bool scan_name(cursor *next, json_outline *outline) {
    next->at = after_white_space(next->at);
    if (*next->at != '"')
        return cursor_expected(next, "a member's name in double quotes");
    if (!scan_string(next, outline, true))
        return false;
    next->at = after_white_space(next->at);
    return takes(next, ':') || cursor_expected(next, "':' after a member's name");
}

static bool scan_value(cursor *next, json_outline *outline, int depth);

static bool scan_container(cursor *next, json_outline *outline, int depth) {
    if (depth > MAX_NESTING)
        return FAIL(next->why, "this is nested deeper than the limit of %d", MAX_NESTING);
    bool is_object = *next->at++ == '{';
    char closer = is_object ? '}' : ']';
    next->at = after_white_space(next->at);
    if (takes(next, closer))
        return true;
    do {
        if ((is_object && !scan_name(next, outline)) || !scan_value(next, outline, depth))
            return false;
        next->at = after_white_space(next->at);
    } while (takes(next, ','));
    return takes(next, closer) || cursor_expected(next, is_object ? "',' or '}'" : "',' or ']'");
}

static bool scan_value(cursor *next, json_outline *outline, int depth) {
    next->at = after_white_space(next->at);
    if (++outline->values > MAX_VALUES)
        return FAIL(next->why, "this holds more than the limit of %d values", MAX_VALUES);
    if (*next->at == '"')
        return scan_string(next, outline, false);
    if (*next->at == '-' || is_digit(*next->at))
        return scan_number(next, outline);
    if (*next->at == '{' || *next->at == '[')
        return scan_container(next, outline, depth + 1);
    return scan_literal(next);
}

bool scan_json_value(cursor *next, void *outline) {
    json_outline *found = outline;
    found->values = found->lossy.count = 0;
    return scan_value(next, found, 0);
}
