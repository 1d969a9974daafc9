#include "sp_audit/image/wording.h"

#include <inttypes.h>
#include <string.h>

enum { MAX_KEYS_SHOWN = 16 };

void word_node(text *to, const image *memory, int64_t id) {
    node_ref found = image_find_node(memory, id);
    const image_node *node = found ? image_node_at(memory, found) : NULL;
    if (!node || (!node->has_key && found != memory->root))
        text_add(to, "#%" PRId64, id);
    else if (!node->has_key)
        text_add_string(to, "root");
    else if (node->key != KEY_MINUS_INFINITY && node->key != KEY_PLUS_INFINITY)
        word_key(to, node->key);
    else if (memory->shape && structures[memory->shape->structure].is_tree)
        text_add_string(to, node->key < 0 ? "-∞" : "∞");
    else
        text_add_string(to, node->key < 0 ? "head" : "tail");
}

void word_location(text *to, const image *memory, int64_t id, symbol field) {
    word_node(to, memory, id);
    if (field)
        text_add(to, ".%s", field);
}

void word_value(text *to, const image *memory, trace_value value) {
    if (value.kind == VALUE_REFERENCE)
        word_node(to, memory, value.number);
    word_plain_value(to, value);
}

static void word_value_after(text *to, const char *sign, const image *memory, trace_value value) {
    text_add_string(to, sign);
    word_value(to, memory, value);
}

/* Nodes go by their keys, so a key that was deleted and inserted again names two. */
static bool are_namesakes(const image *memory, trace_value one, trace_value other) {
    if (one.kind != VALUE_REFERENCE || other.kind != VALUE_REFERENCE || one.number == other.number)
        return false;
    text first = {0}, second = {0};
    word_node(&first, memory, one.number);
    word_node(&second, memory, other.number);
    bool same = strcmp(text_string(&first), text_string(&second)) == 0;
    text_free(&first);
    text_free(&second);
    return same;
}

static void word_cas(text *to, const image *memory, const event *cas) {
    word_value_after(to, cas->stale && cas->ok ? " the old " : " ", memory, cas->expect);
    word_value_after(to, " ⇒ ", memory, cas->value);
    if (cas->ok)
        text_add_string(to, " ok");
    else if (fails_spuriously(cas))
        text_add_string(to, " failed spuriously");
    else if (cas->stale)
        word_value_after(to, " failed, saw the old ", memory, cas->seen);
    else if (are_namesakes(memory, cas->expect, cas->seen))
        word_value_after(to, " failed, saw another ", memory, cas->seen);
    else
        word_value_after(to, " failed, saw ", memory, cas->seen);
}

static void word_contents(text *to, const event *contents) {
    text_add_string(to, "{");
    for (size_t i = 0; i < contents->key_count && i < MAX_KEYS_SHOWN; i++) {
        text_add_string(to, i ? ", " : "");
        word_key(to, contents->keys[i]);
    }
    if (contents->key_count > MAX_KEYS_SHOWN)
        text_add(to, " and %zu more", contents->key_count - MAX_KEYS_SHOWN);
    text_add_string(to, "}");
}

static void word_access(text *to, const image *memory, const event *which) {
    word_location(to, memory, which->node, which->field);
    if (which->kind == EV_READ)
        word_value_after(to, which->stale ? " → the old " : " → ", memory, which->value);
    else if (which->kind == EV_WRITE || which->kind == EV_RMW || which->kind == EV_FLUSH)
        word_value_after(to, " ⇒ ", memory, which->value);
    else if (which->kind == EV_CAS)
        word_cas(to, memory, which);
    else if (which->kind == EV_TRYLOCK)
        text_add_string(to, which->ok ? " ok" : " failed");
    if (which->buffered)
        text_add_string(to, ", buffered");
    else if (which->stale && event_stores_value(which))
        text_add_string(to, ", behind a newer store");
    if (which->shared)
        text_add_string(to, " shared");
    if (which->reclaim)
        text_add_string(to, " (reclamation)");
}

void word_event_detail(text *to, const image *memory, const event *which) {
    if (which->kind == EV_INVOKE)
        word_operation(to, which->op_name, which->key);
    else if (which->kind == EV_CONTENTS || which->value.kind == VALUE_KEYS)
        word_contents(to, which);
    else if (which->kind == EV_RETURN || which->kind == EV_END_MODIFY)
        word_value(to, memory, which->value);
    else if (event_names_node(which))
        word_access(to, memory, which);
}

void word_event(text *to, const image *memory, const event *which) {
    text detail = {0};
    word_event_detail(&detail, memory, which);
    text_add(to, "%s%s%s", event_kind_name(which->kind), detail.length ? " " : "",
             text_string(&detail));
    text_free(&detail);
}
