#include "cli/view/picture/labels.h"

#include <string.h>

#include "sp_audit/wording.h"

enum { MAX_SLOTS = 64, MAX_NOTES = 3, MAX_NOTES_OF_OBJECT = 12 };

static char *key_in_words(const scene *of, int64_t key) {
    bool infinite = key == KEY_MINUS_INFINITY || key == KEY_PLUS_INFINITY;
    if (infinite && is_tree(of))
        return copy_string(key < 0 ? "-∞" : "∞");
    return infinite ? copy_string(key < 0 ? "head" : "tail")
                    : format_string("%lld", (long long)key);
}

static void add_slot(const scene *of, picture_node *node, const picture_field *slot) {
    size_t index = shape_field(of->form, slot->field).index;
    if (index > MAX_SLOTS)
        return;
    while (node->cells.count <= index)
        ARRAY_PUSH(&node->cells, copy_string("·"));
    int64_t key = slot->value.number;
    if (!shape_is_key(of->form, slot->value))
        return;
    free(node->cells.items[index]);
    node->cells.items[index] =
        index == MAX_SLOTS ? copy_string("…") : format_string("%lld", (long long)key);
}

static void add_note(const scene *of, picture_node *node, symbol name, trace_value value) {
    size_t most = !is_set_structure(of->header.structure) ? MAX_NOTES_OF_OBJECT : MAX_NOTES;
    if (node->notes.count == most)
        ARRAY_PUSH(&node->notes, copy_string("…"));
    if (node->notes.count > most)
        return;
    text note = {0};
    text_add_string(&note, name);
    if (value.kind != VALUE_BOOLEAN) {
        text_add_string(&note, " ");
        word_value(&note, &of->memory, value);
    }
    ARRAY_PUSH(&node->notes, text_release(&note));
}

/* A tag on a link to a record says what is under way at the node. */
static void note_tags(picture_node *node) {
    ARRAY_EACH(link, &node->links)
        if (link->role == LINK_ASIDE && link->tag && !link->to)
            ARRAY_PUSH(&node->notes, format_string("%s|%u", link->field, link->tag));
}

void label_node(const scene *of, picture_node *node) {
    bool is_router = false,
         in_focus = node->ref == of->touched.node || !is_set_structure(of->header.structure);
    ARRAY_EACH(each, &node->fields) {
        field_role role = role_of_field(of, each->field);
        if (role == FIELD_SLOT) {
            add_slot(of, node, each);
        } else if (role == FIELD_KEY && each->value.kind == VALUE_INTEGER) {
            is_router = !node->has_key;
            node->has_key = true;
            node->key = each->value.number;
        } else if (role == FIELD_PLAIN && in_focus && each->value.number &&
                   !(node->has_key && each->value.kind == VALUE_INTEGER &&
                     each->value.number == node->key)) {
            add_note(of, node, each->field, each->value);
        }
    }
    note_tags(node);
    bool is_empty_array = of->form->key_slots && !node->cells.count && !node->has_key &&
                          !node->root && !node->links.count;
    if (is_empty_array)
        ARRAY_PUSH(&node->cells, copy_string(" "));
    if (in_focus && (is_router || (node->cells.count && !node->root)))
        ARRAY_PUSH(&node->notes, copy_string(node->name)); /* as event lines call it */
    if (node->cells.count)
        return;
    ARRAY_PUSH(&node->cells, node->has_key ? key_in_words(of, node->key) : copy_string(node->name));
    bool has_children =
        find_link(node, LINK_LEFT, SIZE_MAX) || find_link(node, LINK_RIGHT, SIZE_MAX);
    if (structures[of->header.structure].has_routers && node->has_key)
        node->round = is_router || has_children;
    else
        node->round = is_tree(of) ? node->has_key : !node->has_key && !node->root;
}

void add_thread_names(text *to, const thread_list *threads, const char *between) {
    ARRAY_EACH(thread, threads)
        text_add(to, "%s%s", thread == threads->items ? "" : between, thread_name(*thread).letters);
}

static size_t length_without_suffix(const char *name, const char *suffix) {
    size_t length = strlen(name), cut = strlen(suffix);
    return length > cut && strcmp(name + length - cut, suffix) == 0 ? length - cut : length;
}

void add_lock_label(text *to, const picture *self, const picture_lock *lock) {
    text_add_string(to, thread_name(lock->thread).letters);
    if (!structures[self->of->header.structure].is_chain && strcmp(lock->field, "lock") != 0)
        text_add(to, ":%.*s", (int)length_without_suffix(lock->field, "_lock"), lock->field);
    if (lock->shared)
        text_add_string(to, ":read");
}

const char *node_state_name(node_state state) {
    static const char *const names[] = {"linked", "unlinked", "new", "record"};
    return names[state];
}
