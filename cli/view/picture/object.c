#include "cli/view/picture/object.h"

#include <string.h>

#include "sp_audit/image/wording.h"

enum { MAX_SLOTS = 64, MAX_NOTES = 12, DECIMAL = 10 };

static bool is_pointer(const image_field *field) {
    return field->value.kind == VALUE_REFERENCE || field->value.kind == VALUE_NULL;
}

static bool leads_on(const image_field *field) {
    return is_pointer(field) &&
           NAME_HAS(field->name, "next", "nxt", "link", "below", "down", "prev");
}

static bool is_header(const scene *of, node_ref node) {
    bool has_ends = false, has_next = false;
    FIELD_EACH(field, &of->memory, node) {
        has_ends |= is_pointer(field) || field->is_lock || strchr(field->name, '[');
        has_next |= leads_on(field);
    }
    return node == of->memory.root ||
           (has_ends && !has_next && !image_node_at(&of->memory, node)->has_key);
}

/* "cells" for "cells[2]" and "cells.data" for "cells[2].data". NULL if it is in no array. */
static symbol array_of(symbol field, size_t *index) {
    const char *open = strchr(field, '['), *close = open ? strchr(open, ']') : NULL;
    if (!close)
        return NULL;
    *index = strtoul(open + 1, NULL, DECIMAL);
    return intern_format("%.*s%s", (int)(open - field), field, close + 1);
}

/* A dot stands for an element that no event has shown. */
static word_list elements_of(const scene *of, const picture_node *node, symbol array) {
    word_list elements = {0};
    ARRAY_EACH(each, &node->fields) {
        size_t index = 0;
        if (array_of(each->field, &index) != array)
            continue;
        index = index < MAX_SLOTS ? index : MAX_SLOTS;
        while (elements.count <= index)
            word_list_add(&elements, "·");
        if (holds_values(of->kind) && each->value.kind == VALUE_INTEGER && !each->value.number)
            continue;
        text value = {0};
        if (index == MAX_SLOTS)
            text_add_string(&value, "…");
        else
            word_value(&value, &of->memory, each->value);
        free(elements.items[index]);
        elements.items[index] = text_release(&value);
    }
    return elements;
}

/* The integer that is named like a value, or else the first that could be one. */
static const picture_field *value_field(const picture_node *node) {
    const picture_field *first = NULL;
    ARRAY_EACH(each, &node->fields) {
        if (each->value.kind != VALUE_INTEGER || (node->is_header && !strchr(each->field, '[')))
            continue;
        if (NAME_HAS(each->field, "val", "data", "item", "key", "elem"))
            return each;
        first = first ? first : each;
    }
    return first;
}

static void note_field(const scene *of, picture_node *node, const picture_field *field) {
    size_t index = 0;
    symbol array = array_of(field->field, &index);
    for (const picture_field *earlier = node->fields.items; array && earlier < field; earlier++)
        if (array_of(earlier->field, &index) == array)
            return;
    text note = {0};
    text_add(&note, "%s ", array ? array : field->field);
    word_list elements = array ? elements_of(of, node, array) : (word_list){0};
    ARRAY_EACH(each, &elements)
        text_add(&note, "%s%s", each == elements.items ? "⟨" : " ", *each);
    if (array)
        text_add_string(&note, "⟩");
    else
        word_value(&note, &of->memory, field->value);
    if (node->notes.count <= MAX_NOTES)
        word_list_add(&node->notes, "%s", node->notes.count < MAX_NOTES ? text_string(&note) : "…");
    word_list_free(&elements);
    text_free(&note);
}

static uint32_t owner_of(const scene *of, const picture_node *node) {
    return of->histories.items[node->ref - 1].owner;
}

void label_object_node(const scene *of, picture_node *node) {
    node->is_header = is_header(of, node->ref);
    const picture_field *value = holds_values(of->kind) ? value_field(node) : NULL;
    size_t index = 0;
    symbol slots = value && !node->has_key ? array_of(value->field, &index) : NULL;
    ARRAY_EACH(each, &node->fields)
        if (each != value && (!slots || array_of(each->field, &index) != slots))
            note_field(of, node, each);
    node->has_slots = slots;
    node->is_header |= node->has_slots;
    node->root |= owner_of(of, node) != 0;
    if (slots)
        node->cells = elements_of(of, node, slots);
    else if (node->has_key || value)
        word_list_add(&node->cells, "%lld",
                      (long long)(node->has_key ? node->key : value->value.number));
    else if (owner_of(of, node))
        word_list_add(&node->cells, "%s's", thread_name(owner_of(of, node)).letters);
    else
        word_list_add(&node->cells, "%s", node->name);
}

/* A linked queue has one if it began with a node more than it had values. */
static bool has_dummy(const scene *of) {
    size_t elements = 0;
    for (node_ref node = 1; node <= of->nodes_at_start; node++)
        elements += !image_node_at(&of->memory, node)->root && !is_header(of, node);
    FIELD_EACH(field, &of->memory, of->memory.root) /* plain C may keep it among its globals */
        elements += leads_on(field);
    return of->kind == &queue_spec && elements == of->header.initial.count + 1;
}

static void point_from(const scene *of, const picture_node *header, bool to_dummy) {
    uint32_t owner = owner_of(of, header);
    ARRAY_EACH(link, &header->links) {
        picture_node *target = link->to;
        link->hidden = !target;
        if (!target || target->is_header)
            continue;
        word_list_add(&target->pointers, "%s%s%s", owner ? thread_name(owner).letters : "",
                      owner ? "." : "", link->field);
        if (to_dummy && NAME_HAS(link->field, "head", "front", "first"))
            target->round = true;
    }
}

/* What a thread keeps between calls is a part of the lock, though the root need not lead to it. */
static void take_in(picture_node *node) {
    node->state = NODE_LINKED;
    ARRAY_EACH(link, &node->links)
        if (link->to && link->to->state != NODE_LINKED && !link->to->freed)
            take_in(link->to);
}

void relate_object_nodes(picture *self) {
    ARRAY_EACH(node, &self->nodes)
        if (owner_of(self->of, node))
            take_in(node);
    bool to_dummy = self->of->memory.root && has_dummy(self->of);
    ARRAY_EACH(node, &self->nodes)
        if (node->is_header)
            point_from(self->of, node, to_dummy);
}

bool points_at_slot(const picture_field *field, size_t slot) {
    return field->value.kind == VALUE_INTEGER && field->value.number == (int64_t)slot &&
           !strchr(field->field, '[') &&
           NAME_HAS(field->field, "head", "tail", "top", "front", "rear", "back", "read", "write");
}

static int by_invoke(const void *one, const void *other) {
    const scene_thread *first = one, *second = other;
    return (first->invoke_index > second->invoke_index) -
           (first->invoke_index < second->invoke_index);
}

thread_list lock_threads(const scene *of, bool waiting) {
    symbol acquire = intern(lock_spec.operations[ACQUIRE_LOCK].name);
    ARRAY(scene_thread) callers = {0};
    ARRAY_EACH(who, &of->threads)
        if (who->invoke.op_name == acquire && who->running == waiting)
            ARRAY_PUSH(&callers, *who);
    ARRAY_SORT(&callers, by_invoke);
    thread_list threads = {0};
    ARRAY_EACH(who, &callers)
        ARRAY_PUSH(&threads, who->thread);
    ARRAY_FREE(&callers);
    return threads;
}

void add_lock_state(text *to, const scene *of) {
    thread_list holders = lock_threads(of, false), waiters = lock_threads(of, true);
    text_add_string(to, holders.count ? "held by " : "free");
    add_thread_names(to, &holders, " and ");
    text_add_string(to, waiters.count ? "; waiting: " : "");
    add_thread_names(to, &waiters, ", ");
    ARRAY_FREE(&holders);
    ARRAY_FREE(&waiters);
}
