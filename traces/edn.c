#include "traces/edn.h"

#include <string.h>

#include "base/encoding.h"
#include "base/words.h"
#include "traces/json_syntax.h"
#include "traces/limits.h"

static const bool ends_token[256] = {
    ['\0'] = true, [' '] = true, ['\n'] = true, ['\r'] = true, ['\t'] = true,
    [','] = true,  [';'] = true, ['"'] = true,  ['('] = true,  [')'] = true,
    ['['] = true,  [']'] = true, ['{'] = true,  ['}'] = true,
};

static bool scan_value(edn_parser *self, cursor *next, cJSON *item, int depth);

static char *copy_of(edn_parser *self, const char *start, const char *end) {
    size_t length = (size_t)(end - start);
    char *copy = arena_copy(&self->pool, start, length + 1);
    copy[length] = '\0';
    return copy;
}

static bool skip_gap(edn_parser *self, cursor *next, int depth) {
    for (;;) {
        while (is_white_space(*next->at) || *next->at == ',')
            next->at++;
        if (*next->at == ';') {
            next->at += strcspn(next->at, "\r\n");
        } else if (next->at[0] == '#' && next->at[1] == '_') {
            next->at += 2;
            if (!scan_value(self, next, &(cJSON){0}, depth + 1))
                return false;
        } else {
            return true;
        }
    }
}

/* Of an escape such as \u00e9, or 0 if there is none. */
static uint32_t escaped_unit(const char *at) {
    enum { DIGITS = 4, HEXADECIMAL = 16 };
    char digits[DIGITS + 1] = "";
    if (at[0] != '\\' || at[1] != 'u' || strspn(at + 2, "0123456789abcdefABCDEF") < DIGITS)
        return 0;
    return (uint32_t)strtoul(memcpy(digits, at + 2, DIGITS), NULL, HEXADECIMAL);
}

/* In place, so that an element is the same however it is escaped. A backslash stays escaped, and so
 * does what is no character, which keeps different strings apart. */
static void unescape(char *string) {
    enum { UNIT_LENGTH = 6, SURROGATE_BITS = 10, FIRST_OF_PAIRS = 0x10000 };
    static const char letters[] = "tnrbf\"", meanings[] = "\t\n\r\b\f\"";
    text plain = {0};
    for (const char *at = string; *at;) {
        const char *letter = *at == '\\' ? strchr(letters, at[1]) : NULL;
        uint32_t code = escaped_unit(at);
        size_t length = code ? UNIT_LENGTH : 1 + (*at == '\\');
        if (is_high_surrogate(code) && is_low_surrogate(escaped_unit(at + length))) {
            uint32_t mask = (1 << SURROGATE_BITS) - 1;
            code = FIRST_OF_PAIRS + ((code & mask) << SURROGATE_BITS) +
                   (escaped_unit(at + length) & mask);
            length += UNIT_LENGTH;
        }
        if (letter)
            text_add_bytes(&plain, meanings + (letter - letters), 1);
        else if (code == '\\')
            text_add_string(&plain, "\\\\");
        else if (code && !is_high_surrogate(code) && !is_low_surrogate(code))
            text_add_character(&plain, code);
        else
            text_add_bytes(&plain, at, length);
        at += length;
    }
    memcpy(string, text_string(&plain), plain.length + 1);
    text_free(&plain);
}

static bool scan_string(edn_parser *self, cursor *next, cJSON *item) {
    const char *start = ++next->at;
    while (*next->at && *next->at != '"')
        next->at += next->at[0] == '\\' && next->at[1] ? 2 : 1;
    if (!*next->at)
        return cursor_expected(next, "a closing quote");
    item->type = cJSON_String;
    item->valuestring = copy_of(self, start, next->at++);
    if (strchr(item->valuestring, '\\'))
        unescape(item->valuestring);
    return true;
}

/* NULL if there are none. */
static const char *after_digits(const char *at) {
    const char *start = at;
    while (is_digit(*at))
        at++;
    return at > start ? at : NULL;
}

/* Clojure reads 010 as eight, so that is no integer here. */
static bool is_integer(const char *start, const char *end, int64_t *number) {
    const char *first = start + (*start == '-' || *start == '+');
    const char *at = after_digits(first);
    if (!at || (*first == '0' && at > first + 1) || end - start > LONGEST_NUMBER)
        return false;
    if (*at == '.')
        at = after_digits(at + 1);
    if (at && (*at == 'e' || *at == 'E'))
        at = after_digits(at + 1 + (at[1] == '-' || at[1] == '+'));
    return at && at + (*at == 'N' || *at == 'M') == end && exact_integer(start, at, number);
}

static void skip_token(cursor *next) {
    const char *at = next->at;
    while (!ends_token[(unsigned char)*at])
        at++;
    next->at = at;
}

static int type_of_symbol(const char *name) {
    if (strcmp(name, "nil") == 0)
        return cJSON_NULL;
    if (strcmp(name, "true") == 0)
        return cJSON_True;
    return strcmp(name, "false") == 0 ? cJSON_False : cJSON_Raw;
}

static bool scan_token(edn_parser *self, cursor *next, cJSON *item) {
    const char *start = next->at;
    if (*start == '\\') { /* a character, which may be a bracket */
        if (!*++next->at || is_white_space(*next->at))
            return cursor_expected(next, "a character after a backslash");
        next->at++;
    }
    skip_token(next);
    if (next->at == start)
        return cursor_expected(next, "an EDN value");
    int64_t number = 0;
    if (is_integer(start, next->at, &number)) {
        item->type = cJSON_Number;
        item->valuedouble = (double)number;
        return true;
    }
    item->valuestring = copy_of(self, start + (*start == ':'), next->at);
    item->type = *start == ':' ? cJSON_String : type_of_symbol(item->valuestring);
    item->valueint = *start == ':' ? EDN_KEYWORD : 0;
    return true;
}

static bool scan_key(edn_parser *self, cursor *next, cJSON *item, int depth) {
    cJSON key = {0};
    if (!scan_value(self, next, &key, depth) || !skip_gap(self, next, depth))
        return false;
    item->string = key.type == cJSON_String ? key.valuestring : "";
    return *next->at != '}' || FAIL(next->why, "the last key of this map has no value");
}

static bool scan_collection(edn_parser *self, cursor *next, cJSON *whole, int depth) {
    bool is_set = *next->at == '#';
    char opener = next->at[is_set];
    char closer = (char)(opener == '(' ? ')' : opener == '[' ? ']' : '}');
    next->at += 1 + is_set;
    whole->type = opener == '{' && !is_set ? cJSON_Object : cJSON_Array;
    whole->valueint = is_set ? EDN_SET : 0;
    for (cJSON **link = &whole->child; skip_gap(self, next, depth); link = &(*link)->next) {
        if (*next->at == closer) {
            next->at++;
            return true;
        }
        *link = arena_take(&self->pool, sizeof(cJSON));
        **link = (cJSON){0};
        if ((whole->type == cJSON_Object && !scan_key(self, next, *link, depth)) ||
            !scan_value(self, next, *link, depth))
            return false;
    }
    return false;
}

static bool scan_value(edn_parser *self, cursor *next, cJSON *item, int depth) {
    if (depth > MAX_NESTING)
        return FAIL(next->why, "this is nested deeper than the limit of %d", MAX_NESTING);
    if (++self->values > MAX_VALUES)
        return FAIL(next->why, "this holds more than the limit of %d values", MAX_VALUES);
    if (!skip_gap(self, next, depth))
        return false;
    const char *at = next->at;
    if (*at == '"')
        return scan_string(self, next, item);
    if (*at == '{' || *at == '[' || *at == '(' || (at[0] == '#' && at[1] == '{'))
        return scan_collection(self, next, item, depth + 1);
    if (at[0] != '#' || at[1] == '#' || at[1] == '\'') /* ##Inf and #'name stand alone */
        return scan_token(self, next, item);
    skip_token(next);
    bool is_uuid = next->at == at + strlen("#uuid") && starts_with(at, "#uuid");
    if (!scan_value(self, next, item, depth + 1))
        return false;
    item->valueint = is_uuid ? EDN_UUID : EDN_OTHER_TAG;
    return true;
}

static edn_parser *reset(edn_parser *self) {
    arena_reset(&self->pool);
    self->values = 0;
    return self;
}

static bool scan_gap(cursor *next, void *self) {
    return skip_gap(reset(self), next, 0);
}

static bool scan_whole_value(cursor *next, void *context) {
    edn_parser *self = reset(context);
    self->value = arena_copy(&self->pool, &(cJSON){0}, sizeof(cJSON));
    return scan_value(self, next, self->value, 0);
}

bool starts_history_row(const char *line) {
    static const char *const types[] = {":invoke", ":ok", ":fail", ":info"};
    const char *process = line + strspn(line, " \t");
    const char *type = process + strcspn(process, " \t\r\n");
    type += strspn(type, " \t");
    if (is_digit(*process))
        return *type == ':';
    for (size_t i = 0; *process == ':' && i < COUNT_OF(types); i++)
        if (starts_with(type, types[i]))
            return true;
    return false;
}

static bool ends_line(cursor *next) {
    next->at += strspn(next->at, " \t");
    return !*next->at || *next->at == '\r' || *next->at == '\n';
}

/* A fifth column is an error's message, which may run on over many lines. */
static bool scan_row(cursor *next, void *context) {
    static char *const columns[] = {"process", "type", "f", "value"};
    edn_parser *self = reset(context);
    self->value = arena_copy(&self->pool, &(cJSON){.type = cJSON_Object}, sizeof(cJSON));
    cJSON **link = &self->value->child;
    for (size_t i = 0; i < COUNT_OF(columns); i++, link = &(*link)->next) {
        *link = arena_copy(&self->pool, &(cJSON){.string = columns[i]}, sizeof(cJSON));
        if (ends_line(next))
            return FAIL(next->why, "this line ends before its %s", columns[i]);
        if (!scan_value(self, next, *link, 0))
            return false;
    }
    if (ends_line(next))
        return true;
    do {
        next->at += strcspn(next->at, "\r\n");
        next->at += strspn(next->at, "\r\n");
    } while (*next->at && !starts_history_row(next->at));
    return true;
}

int edn_peek(edn_parser *self) {
    int next = scanner_peek(self->in);
    size_t length = 0;
    if (next != ',' && next != ';' && next != '#')
        return next;
    return scanner_scan(self->in, scan_gap, self, &length) ? scanner_peek(self->in) : SCAN_FAILED;
}

const cJSON *edn_take(edn_parser *self) {
    size_t length = 0;
    self->start = scanner_scan(self->in, scan_whole_value, self, &length);
    return self->start ? self->value : NULL;
}

const cJSON *edn_take_row(edn_parser *self) {
    size_t length = 0;
    self->start = scanner_scan(self->in, scan_row, self, &length);
    return self->start ? self->value : NULL;
}

void edn_parser_free(edn_parser *self) {
    arena_free(&self->pool);
}
