#include "traces/json_flat.h"

#include <limits.h>
#include <string.h>

#include "traces/json_syntax.h"
#include "traces/limits.h"

/* Each step gives the text after what it took, or NULL. */

typedef struct {
    char *next, *end;
    cJSON *item, *last_item;
} flat_storage;

static inline const char *after_string(const char *at, flat_storage *storage, char **string) {
    char *to = *string = storage->next;
    for (at++; is_plain_in_string(*at) && to < storage->end; at++)
        *to++ = *at;
    if (*at != '"' || to == storage->end)
        return NULL;
    *to = '\0';
    storage->next = to + 1;
    return at + 1;
}

/* Such as a time in nanoseconds. */
static const char *after_huge_integer(const char *start, flat_storage *storage, cJSON *item) {
    enum { SURELY_TOO_MANY = SURELY_EXACT_DIGITS + 2 };
    size_t length = strspn(start, "0123456789");
    if (*start == '0' || length < SURELY_TOO_MANY || length > LONGEST_NUMBER ||
        length >= (size_t)(storage->end - storage->next))
        return NULL;
    item->type = cJSON_Raw;
    item->valuestring = memcpy(storage->next, start, length);
    storage->next[length] = '\0';
    storage->next += length + 1;
    return start + length;
}

static const char *after_integer(const char *at, flat_storage *storage, cJSON *item) {
    bool negative = *at == '-';
    const char *first = at + negative;
    int64_t number = 0;
    for (at = first; is_digit(*at) && at - first < SURELY_EXACT_DIGITS; at++)
        number = number * 10 + (*at - '0');
    if (is_digit(*at))
        return negative ? NULL : after_huge_integer(first, storage, item);
    item->type = cJSON_Number;
    number = negative ? -number : number;
    item->valuedouble = (double)number;
    item->valueint = number > INT_MAX ? INT_MAX : number < INT_MIN ? INT_MIN : (int)number;
    return at == first || (*first == '0' && at > first + 1) ? NULL : at;
}

static const char *after_word(const char *at, const char *word, int type, cJSON *item) {
    item->type = type;
    for (; *word; word++)
        if (*at++ != *word)
            return NULL;
    return at;
}

static inline const char *after_scalar(const char *at, flat_storage *storage, cJSON *item) {
    switch (*at) {
    case '"':
        item->type = cJSON_String;
        return after_string(at, storage, &item->valuestring);
    case 't':
        return after_word(at, "true", cJSON_True, item);
    case 'f':
        return after_word(at, "false", cJSON_False, item);
    case 'n':
        return after_word(at, "null", cJSON_NULL, item);
    default:
        return after_integer(at, storage, item);
    }
}

static const char *after_array(const char *at, flat_storage *storage, cJSON *array) {
    array->type = cJSON_Array;
    for (cJSON **link = &array->child; storage->item <= storage->last_item; link = &(*link)->next) {
        *link = storage->item++;
        **link = (cJSON){0};
        at = after_scalar(after_white_space(at + 1), storage, *link);
        at = at ? after_white_space(at) : NULL;
        if (!at || *at != ',')
            return at && *at == ']' ? at + 1 : NULL;
    }
    return NULL;
}

static const char *after_value(const char *at, flat_storage *storage, cJSON *item) {
    return *at == '[' ? after_array(at, storage, item) : after_scalar(at, storage, item);
}

static const char *after_member(const char *at, flat_storage *storage, cJSON *item) {
    at = after_white_space(at);
    at = *at == '"' ? after_string(at, storage, &item->string) : NULL;
    at = at ? after_white_space(at) : NULL;
    at = at && *at == ':' ? after_value(after_white_space(at + 1), storage, item) : NULL;
    return at ? after_white_space(at) : NULL;
}

size_t parse_flat_object(const char *start, flat_object *into) {
    flat_storage storage = {into->strings, into->strings + FLAT_STRING_BYTES, into->items,
                            into->items + FLAT_ITEMS - 1};
    into->object = (cJSON){.type = cJSON_Object, .child = into->members};
    const char *at = *start == '{' ? start : NULL;
    for (cJSON *item = into->members; at && item < into->members + FLAT_MEMBERS; item++) {
        *item = (cJSON){.next = item + 1};
        at = after_member(at + 1, &storage, item);
        if (at && *at == '}') {
            item->next = NULL;
            return (size_t)(at + 1 - start);
        }
        at = at && *at == ',' ? at : NULL;
    }
    return 0;
}
