#include "base/text.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

static char *room_for(text *to, size_t length) {
    to->bytes = array_room(to->bytes, &to->capacity, to->length + length + 1, 1);
    return to->bytes + to->length;
}

void text_add_list(text *to, const char *format, va_list arguments) {
    enum { USUAL_LENGTH = 64 };
    va_list again;
    va_copy(again, arguments);
    char *end = room_for(to, USUAL_LENGTH);
    size_t room = to->capacity - to->length;
    int length = vsnprintf(end, room, format, arguments);
    if (length > 0 && (size_t)length >= room)
        vsnprintf(room_for(to, (size_t)length), (size_t)length + 1, format, again);
    va_end(again);
    to->length += length > 0 ? (size_t)length : 0;
    to->bytes[to->length] = '\0';
}

void text_add(text *to, const char *format, ...) {
    TEXT_ADD_ARGUMENTS(to, format);
}

void text_add_bytes(text *to, const char *bytes, size_t length) {
    char *end = room_for(to, length);
    if (length)
        memcpy(end, bytes, length);
    end[length] = '\0';
    to->length += length;
}

void text_add_string(text *to, const char *string) {
    text_add_bytes(to, string, strlen(string));
}

const char *text_string(const text *from) {
    return from->bytes ? from->bytes : "";
}

char *text_release(text *from) {
    char *string = from->bytes ? from->bytes : copy_string("");
    *from = (text){0};
    return string;
}

void text_clear(text *of) {
    of->length = 0;
    if (of->bytes)
        of->bytes[0] = '\0';
}

void text_free(text *of) {
    free(of->bytes);
    *of = (text){0};
}

char *format_string(const char *format, ...) {
    text result = {0};
    TEXT_ADD_ARGUMENTS(&result, format);
    return text_release(&result);
}

void problem_set(problem *why, const char *format, ...) {
    problem fresh = {0};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    *why = fresh;
}

count_label counted(unsigned long long count, const char *one, const char *many) {
    const char *noun = count == 1 ? one : many;
    unsigned long long unit = 1;
    while (count / unit >= 1000)
        unit *= 1000;
    count_label label;
    char *end = label.letters + sizeof label.letters;
    char *next =
        label.letters + snprintf(label.letters, sizeof label.letters, "%llu", count / unit);
    for (unit /= 1000; unit > 0; unit /= 1000)
        next += snprintf(next, (size_t)(end - next), ",%03llu", count / unit % 1000);
    assert(strlen(noun) + 1 < (size_t)(end - next));
    snprintf(next, (size_t)(end - next), "%s%s", *noun ? " " : "", noun);
    return label;
}

void text_add_count(text *to, unsigned long long count, const char *one, const char *many) {
    text_add_string(to, counted(count, one, many).letters);
}
