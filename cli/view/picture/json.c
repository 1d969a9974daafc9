/* A picture for programs. */
#include "cli/common/json.h"
#include "cli/view/picture/picture.h"

static cJSON *value_json(trace_value value) {
    if (value.kind == VALUE_BOOLEAN)
        return cJSON_CreateBool(value.number != 0);
    if (value.number == KEY_MINUS_INFINITY || value.number == KEY_PLUS_INFINITY)
        return cJSON_CreateString(value.number < 0 ? "-inf" : "+inf");
    return cJSON_CreateNumber((double)value.number);
}

static void add_threads(cJSON *object, const char *name, const thread_list *threads) {
    cJSON *array = cJSON_AddArrayToObject(object, name);
    ARRAY_EACH(thread, threads)
        json_append_string(array, thread_name(*thread).letters);
}

static void add_link(cJSON *object, const picture_link *link) {
    static const char *const roles[] = {"next", "left", "right", "bucket", "aside"};
    json_add_string(object, "field", link->field);
    cJSON_AddItemToObject(object, "to",
                          link->to ? cJSON_CreateNumber((double)link->to->id) : cJSON_CreateNull());
    json_add_count(object, "tag", link->tag);
    json_add_string(object, "role", roles[link->role]);
    json_add_count(object, "index", link->index);
    json_add_count(object, "row", link->row);
    if (link->beyond)
        cJSON_AddTrueToObject(object, "beyond");
}

static void add_locks(cJSON *array, const picture *self, const picture_node *node) {
    ARRAY_EACH(lock, &node->locks) {
        cJSON *object = json_append_object(array);
        json_add_string(object, "field", lock->field);
        json_add_string(object, "thread", thread_name(lock->thread).letters);
        cJSON_AddBoolToObject(object, "shared", lock->shared);
        text label = {0};
        add_lock_label(&label, self, lock);
        json_add_string(object, "label", text_string(&label));
        text_free(&label);
    }
}

static void add_strings(cJSON *object, const char *name, const word_list *strings) {
    cJSON *array = cJSON_AddArrayToObject(object, name);
    ARRAY_EACH(each, strings)
        json_append_string(array, *each);
}

/* What programs and the page both want. */
static cJSON *node_json(const picture *self, const picture_node *node, bool with_hidden) {
    cJSON *object = cJSON_CreateObject();
    cJSON_AddNumberToObject(object, "id", (double)node->id);
    json_add_string(object, "name", node->name);
    json_add_string(object, "state", node_state_name(node->state));
    cJSON_AddBoolToObject(object, "marked", node->marked);
    cJSON_AddBoolToObject(object, "freed", node->freed);
    cJSON *links = cJSON_AddArrayToObject(object, "links");
    ARRAY_EACH(link, &node->links)
        if (with_hidden || !link->hidden)
            add_link(json_append_object(links), link);
    add_locks(cJSON_AddArrayToObject(object, "locks"), self, node);
    add_threads(object, "standing", &node->threads_here);
    add_threads(object, "held_by", &node->holders);
    return object;
}

cJSON *picture_box_json(const picture *self, const picture_node *node) {
    cJSON *object = node_json(self, node, false);
    add_strings(object, "cells", &node->cells);
    word_list notes = notes_of(self, node);
    add_strings(object, "notes", &notes);
    word_list_free(&notes);
    cJSON_AddBoolToObject(object, "round", node->round);
    cJSON_AddBoolToObject(object, "header", node->root || node->is_header);
    json_add_count(object, "rows", node->rows);
    json_add_count(object, "height", node->height);
    return object;
}

cJSON *picture_json(const picture *self) {
    cJSON *nodes = cJSON_CreateArray();
    ARRAY_EACH(node, &self->nodes) {
        cJSON *object = node_json(self, node, true);
        if (node->has_key)
            cJSON_AddItemToObject(object, "key", value_json((trace_value){.number = node->key}));
        cJSON *fields = cJSON_AddObjectToObject(object, "fields");
        ARRAY_EACH(each, &node->fields)
            cJSON_AddItemToObject(fields, each->field, value_json(each->value));
        json_add_count(object, "column", node->column);
        json_add_count(object, "row", node->row);
        cJSON_AddItemToArray(nodes, object);
    }
    return nodes;
}
