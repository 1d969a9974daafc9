#include "report/wording.h"

#include <inttypes.h>

void word_key(text *to, int64_t key) {
    if (key == KEY_MINUS_INFINITY || key == KEY_PLUS_INFINITY)
        text_add_string(to, key < 0 ? "-inf" : "+inf");
    else
        text_add(to, "%" PRId64, key);
}

void word_plain_value(text *to, trace_value value) {
    switch (value.kind) {
    case VALUE_ABSENT:
    case VALUE_INTEGER:
        word_key(to, value.number);
        break;
    case VALUE_NULL:
        text_add_string(to, "null");
        break;
    case VALUE_BOOLEAN:
        text_add_string(to, value.number ? "true" : "false");
        break;
    case VALUE_RESTART:
        text_add_string(to, "restart");
        break;
    case VALUE_FAILED:
        text_add_string(to, "failed");
        break;
    case VALUE_UNKNOWN:
        text_add_string(to, "unknown");
        break;
    case VALUE_REFERENCE:
    case VALUE_KEYS: /* they are the event's */
        break;
    }
    if (value.tag == 1)
        text_add_string(to, "✗");
    else if (value.tag)
        text_add(to, "|%" PRIu32, value.tag);
}

void word_operation(text *to, symbol name, trace_value key) {
    text_add_string(to, name ? name : "operation");
    if (key.kind == VALUE_ABSENT)
        return;
    text_add_string(to, " ");
    word_key(to, key.number);
}
