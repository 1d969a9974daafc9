#include "traces/event.h"

#include <cjson/cJSON.h>
#include <string.h>
#include <strings.h>

enum { LETTERS = 26 };

static const char *const kind_names[EVENT_KINDS] = {
    "invoke", "return", "begin-parse", "end-parse", "begin-modify", "end-modify", "alloc",
    "read",   "write",  "cas",         "rmw",       "lock",         "unlock",     "trylock",
    "wait",   "fence",  "flush",       "retire",    "free",         "contents",   "other",
};
static const char *const model_names[MEMORY_MODELS] = {"sc", "tso", "c11"};
static const char *const op_names[OP_OTHER] = {"insert", "delete", "search"};

size_t position_of_name(const char *name, const char *const *names, size_t count) {
    size_t position = 0;
    while (position < count &&
           (name[0] != names[position][0] || strcmp(name, names[position]) != 0))
        position++;
    return position;
}

const char *event_kind_name(event_kind kind) {
    return kind_names[kind];
}

bool event_kind_named(const char *name, event_kind *kind) {
    *kind = (event_kind)position_of_name(name, kind_names, EVENT_KINDS);
    return *kind != EVENT_KINDS;
}

const char *memory_model_name(memory_model model) {
    return model_names[model];
}

bool memory_model_named(const char *name, memory_model *model) {
    size_t position = position_of_name(name, model_names, MEMORY_MODELS);
    *model = position < MEMORY_MODELS ? (memory_model)position : MODEL_SC;
    return position < MEMORY_MODELS;
}

const char *op_kind_name(op_kind op) {
    return op < OP_OTHER ? op_names[op] : "other";
}

op_kind op_kind_named(const char *name) {
    return (op_kind)position_of_name(name, op_names, OP_OTHER);
}

bool is_read_all(const event *invoke) {
    return invoke->op == OP_OTHER && invoke->op_name && strcmp(invoke->op_name, READ_ALL) == 0;
}

thread_label thread_name(uint32_t thread) {
    if (thread == 0)
        return (thread_label){"main"};
    size_t length = 0;
    for (uint32_t rest = thread; rest; rest = (rest - 1) / LETTERS)
        length++;
    thread_label label = {0};
    for (uint32_t rest = thread; rest; rest = (rest - 1) / LETTERS)
        label.letters[--length] = (char)('A' + (rest - 1) % LETTERS);
    return label;
}

bool thread_named(const char *name, uint32_t *thread) {
    enum { LONGEST_NAME = 6 };
    *thread = 0;
    if (strcasecmp(name, "main") == 0)
        return true;
    if (!*name || strlen(name) > LONGEST_NAME)
        return false;
    for (; *name; name++) {
        int letter = *name >= 'a' ? *name - 'a' : *name - 'A';
        if (letter < 0 || letter >= LETTERS)
            return false;
        *thread = *thread * LETTERS + (uint32_t)letter + 1;
    }
    return true;
}

int key_order(const void *one, const void *other) {
    int64_t first = *(const int64_t *)one;
    int64_t second = *(const int64_t *)other;
    return (first > second) - (first < second);
}

void sort_keys(key_list *keys) {
    size_t distinct = 1;
    while (distinct < keys->count && keys->items[distinct - 1] < keys->items[distinct])
        distinct++;
    if (distinct >= keys->count)
        return;
    qsort(keys->items, keys->count, sizeof *keys->items, key_order);
    distinct = 1;
    for (size_t i = 1; i < keys->count; i++)
        if (keys->items[i] != keys->items[distinct - 1])
            keys->items[distinct++] = keys->items[i];
    keys->count = distinct;
}

const char *trace_header_spec(const trace_header *header) {
    return cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(header->more, "spec"));
}

static void set_member(trace_header *header, const char *member, const char *string) {
    if (!header->more)
        header->more = cJSON_CreateObject();
    cJSON_DeleteItemFromObjectCaseSensitive(header->more, member);
    cJSON_AddStringToObject(header->more, member, string);
}

void trace_header_name_spec(trace_header *header, const char *name) {
    set_member(header, "spec", name);
}

memory_model trace_header_model(const trace_header *header) {
    const cJSON *name = cJSON_GetObjectItemCaseSensitive(header->more, "memory_model");
    memory_model model = MODEL_SC;
    if (cJSON_IsString(name))
        memory_model_named(name->valuestring, &model);
    return model;
}

void trace_header_name_model(trace_header *header, memory_model model) {
    if (model == MODEL_SC)
        cJSON_DeleteItemFromObjectCaseSensitive(header->more, "memory_model");
    else
        set_member(header, "memory_model", memory_model_name(model));
}

bool is_from_jepsen(const trace_header *header) {
    const cJSON *source = cJSON_GetObjectItemCaseSensitive(header->more, "source");
    return cJSON_IsString(source) && strcmp(source->valuestring, JEPSEN_SOURCE) == 0;
}

trace_header trace_header_copy(const trace_header *header) {
    trace_header copy = *header;
    ARRAY_COPY(&copy.initial, &header->initial);
    copy.more = cJSON_Duplicate(header->more, true);
    return copy;
}

void trace_header_free(trace_header *header) {
    ARRAY_FREE(&header->initial);
    cJSON_Delete(header->more);
    header->more = NULL;
}

void event_list_add(event_list *events, const event *next) {
    event *kept = ARRAY_RESERVE(events, events->count + 1) + events->count;
    events->count++;
    *kept = *next;
    kept->keys = next->key_count ? copy_bytes(next->keys, next->key_count * sizeof(int64_t)) : NULL;
}

static void add_to_list(void *events, const event *next) {
    event_list_add(events, next);
}

event_sink event_list_sink(event_list *events) {
    return (event_sink){add_to_list, events};
}

void event_list_truncate(event_list *events, size_t count) {
    for (; events->count > count; events->count--)
        if (ARRAY_LAST(events).keys)
            free((void *)ARRAY_LAST(events).keys);
}

void event_list_free(event_list *events) {
    event_list_truncate(events, 0);
    ARRAY_FREE(events);
}
