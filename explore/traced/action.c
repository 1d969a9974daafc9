#include "explore/traced/action.h"

#include "report/wording.h"

uint64_t hash_location(const action *of) {
    return hash_more(hash_node(of->node), (uintptr_t)of->field);
}

void word_name(text *to, node_name node) {
    if (node.kind == NODE_ROOT || node.kind == NODE_OTHER) {
        text_add_string(to, node.kind == NODE_ROOT ? "root" : "a node");
    } else if (node.kind == NODE_ROUTER) {
        text_add_string(to, "<");
        word_key(to, node.key);
        text_add_string(to, ">");
    } else if (node.key == KEY_MINUS_INFINITY || node.key == KEY_PLUS_INFINITY) {
        text_add_string(to, node.key == KEY_MINUS_INFINITY ? "head" : "tail");
    } else {
        word_key(to, node.key);
    }
}

void word_place(text *to, const action *of) {
    word_name(to, of->node);
    text_add(to, "%s%s", of->node.kind == NODE_OTHER ? "'s " : ".", of->field);
}

void word_named_value(text *to, named_value value) {
    if (value.node.kind == NODE_NONE) {
        word_key(to, value.number);
        return;
    }
    word_name(to, value.node);
    text_add_string(to, value.number ? "✗" : "");
}

void word_read(text *to, const action *of) {
    word_place(to, of);
    text_add_string(to, " → ");
    if (of->link && !of->value.node.kind)
        text_add_string(to, "null");
    else if (of->boolean)
        text_add_string(to, of->value.number ? "true" : "false");
    else
        word_named_value(to, of->value);
}

void word_result(text *to, cset_result result) {
    if (result.kind == CSET_RESULT_INTEGER)
        word_key(to, result.number);
    else if (result.kind == CSET_RESULT_BOOLEAN)
        text_add_string(to, result.number ? "true" : "false");
    else
        text_add_string(to, result.kind == CSET_RESULT_EMPTY ? "empty" : "nothing");
}
