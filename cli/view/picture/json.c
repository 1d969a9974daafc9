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
        cJSON_AddItemToArray(array, cJSON_CreateString(thread_name(*thread).letters));
}

static void add_links(cJSON *array, const picture_node *node) {
    ARRAY_EACH(link, &node->links) {
        cJSON *object = json_append_object(array);
        json_add_string(object, "field", link->field);
        cJSON_AddItemToObject(
            object, "to", link->to ? cJSON_CreateNumber((double)link->to->id) : cJSON_CreateNull());
        json_add_count(object, "tag", link->tag);
    }
}

static void add_locks(cJSON *array, const picture_node *node) {
    ARRAY_EACH(lock, &node->locks) {
        cJSON *object = json_append_object(array);
        json_add_string(object, "field", lock->field);
        json_add_string(object, "thread", thread_name(lock->thread).letters);
        cJSON_AddBoolToObject(object, "shared", lock->shared);
    }
}

static void add_node(cJSON *object, const picture_node *node) {
    cJSON_AddNumberToObject(object, "id", (double)node->id);
    json_add_string(object, "name", node->name);
    if (node->has_key)
        cJSON_AddItemToObject(object, "key", value_json((trace_value){.number = node->key}));
    json_add_string(object, "state", node_state_name(node->state));
    cJSON_AddBoolToObject(object, "marked", node->marked);
    cJSON_AddBoolToObject(object, "freed", node->freed);
    add_links(cJSON_AddArrayToObject(object, "links"), node);
    add_locks(cJSON_AddArrayToObject(object, "locks"), node);
    cJSON *fields = cJSON_AddObjectToObject(object, "fields");
    ARRAY_EACH(each, &node->fields)
        cJSON_AddItemToObject(fields, each->field, value_json(each->value));
    add_threads(object, "standing", &node->visitors);
    add_threads(object, "held_by", &node->holders);
}

cJSON *picture_json(const picture *self) {
    cJSON *nodes = cJSON_CreateArray();
    ARRAY_EACH(node, &self->nodes)
        add_node(json_append_object(nodes), node);
    return nodes;
}
