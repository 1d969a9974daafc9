#include "report/wording.h"

#include <inttypes.h>

void word_key(text *to, int64_t key) {
    if (key == KEY_MINUS_INFINITY || key == KEY_PLUS_INFINITY)
        text_add_string(to, key < 0 ? "-inf" : "+inf");
    else
        text_add(to, "%" PRId64, key);
}

void word_plain_value(text *to, trace_value value) {
    static const char *const words[] = {[VALUE_NULL] = "null",
                                        [VALUE_RESTART] = "restart",
                                        [VALUE_FAILED] = "failed",
                                        [VALUE_UNKNOWN] = "unknown",
                                        [VALUE_EMPTY] = "empty"};
    if (value.kind == VALUE_INTEGER && value.tag)
        text_add_string(to, words[VALUE_NULL]);
    else if (value.kind == VALUE_ABSENT || value.kind == VALUE_INTEGER)
        word_key(to, value.number);
    else if (value.kind == VALUE_BOOLEAN)
        text_add_string(to, value.number ? "true" : "false");
    else if (value.kind < COUNT_OF(words) && words[value.kind])
        text_add_string(to, words[value.kind]);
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
