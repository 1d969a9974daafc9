#include "sp_audit/image/shape.h"

#include <cjson/cJSON.h>
#include <string.h>

#include "traces/decode.h"

enum { LARGEST_INDEX = 1 << 30, DECIMAL = 10 };

static const cJSON *member(const trace_header *header, const char *name) {
    const cJSON *item = cJSON_GetObjectItemCaseSensitive(header->more, name);
    return cJSON_IsNull(item) ? NULL : item;
}

static bool read_name(const trace_header *header, const char *name, const char *usual, symbol *to,
                      problem *why) {
    const cJSON *item = member(header, name);
    if (item && !cJSON_IsString(item))
        return mistyped(item, name, "the name of a field", why);
    *to = item ? intern(item->valuestring) : usual ? intern(usual) : NULL;
    return true;
}

/* `usual` is what a header without the member means. It ends with NULL. */
static bool read_names(const trace_header *header, const char *name, const char *const *usual,
                       name_list *to, problem *why) {
    const cJSON *item = member(header, name);
    if (item && (!cJSON_IsArray(item) || !item->child))
        return mistyped(item, name, "an array of one or more field names", why);
    for (const cJSON *each = item ? item->child : NULL; each; each = each->next) {
        if (!cJSON_IsString(each))
            return mistyped(each, name, "an array of field names", why);
        ARRAY_PUSH(to, intern(each->valuestring));
    }
    for (; !item && *usual; usual++)
        ARRAY_PUSH(to, intern(*usual));
    return true;
}

static bool is_integer(const cJSON *item, double least, double most) {
    return cJSON_IsNumber(item) && item->valuedouble >= least && item->valuedouble <= most &&
           item->valuedouble == (double)(int64_t)item->valuedouble;
}

static bool read_count(const trace_header *header, const char *name, uint32_t *to, problem *why) {
    const cJSON *item = member(header, name);
    if (item && !is_integer(item, 1, LARGEST_INDEX))
        return mistyped(item, name, "an integer from 1 to 2^30", why);
    *to = item ? (uint32_t)item->valuedouble : 0;
    return true;
}

static bool read_slots(const trace_header *header, shape *self, problem *why) {
    const cJSON *empty = member(header, "empty_key");
    if (empty && !is_integer(empty, (double)-LARGEST_INTEGER, (double)LARGEST_INTEGER))
        return mistyped(empty, "empty_key", AN_INTEGER, why);
    if (empty)
        self->empty_key = (trace_value){VALUE_INTEGER, 0, (int64_t)empty->valuedouble};
    return read_name(header, "key_slots", NULL, &self->key_slots, why) &&
           read_name(header, "value_slots", NULL, &self->value_slots, why);
}

static bool read_bucket_of(const cJSON *table, map *bucket_of, problem *why) {
    if (!cJSON_IsObject(table))
        return mistyped(table, "bucket_of", "an object such as {\"17\": 3}", why);
    for (const cJSON *each = table->child; each; each = each->next) {
        char *end = NULL;
        long long key = strtoll(each->string, &end, DECIMAL);
        if (*end || end == each->string || !is_integer(each, 0, LARGEST_INDEX))
            return FAIL(why, "\"bucket_of\" must map keys to bucket numbers, as in {\"17\": 3}");
        map_put(bucket_of, (uint64_t)key)->number = (uint64_t)each->valuedouble;
    }
    return true;
}

static bool read_hash(const trace_header *header, shape *self, problem *why) {
    const cJSON *table = member(header, "bucket_of");
    return read_names(header, "bucket_fields", (const char *[]){"buckets", NULL},
                      &self->bucket_fields, why) &&
           read_count(header, "bucket_count", &self->bucket_count, why) &&
           (!table || read_bucket_of(table, &self->bucket_of, why));
}

static bool read_links(const trace_header *header, shape *self, problem *why) {
    static const char *const sides[] = {"left", "right", NULL}, *const levels[] = {"next", NULL},
                             *const any[] = {NULL};
    const structure_traits *traits = &structures[self->structure];
    return read_names(header, "links",
                      traits->has_levels ? levels
                      : traits->is_tree  ? sides
                                         : any,
                      &self->links, why) &&
           read_names(header, "entries", any, &self->entries, why);
}

static bool read_height(const trace_header *header, shape *self, problem *why) {
    self->height_less = member(header, "top_level_field") != NULL;
    return read_name(header, self->height_less ? "top_level_field" : "height_field", "height",
                     &self->height_field, why);
}

static bool read_tree(const trace_header *header, shape *self, problem *why) {
    if (self->links.count != 2)
        return FAIL(why, "the \"links\" of a tree must name two fields, the smaller side first");
    return read_name(header, "key_field", "key", &self->key_field, why);
}

bool shape_read(const trace_header *header, shape *self, problem *why) {
    cset_structure structure = header->structure;
    *self = (shape){.structure = structure};
    if (read_links(header, self, why) && read_count(header, "null_tag", &self->null_tag, why) &&
        read_slots(header, self, why) &&
        (!structures[structure].has_buckets || read_hash(header, self, why)) &&
        (!structures[structure].has_levels || read_height(header, self, why)) &&
        (!structures[structure].is_tree || read_tree(header, self, why)))
        return true;
    shape_free(self);
    return false;
}

void shape_free(shape *self) {
    ARRAY_FREE(&self->links);
    ARRAY_FREE(&self->entries);
    ARRAY_FREE(&self->bucket_fields);
    map_free(&self->bucket_of);
}

/* "next" names the field "next", and also "next[2]" and "next[2].lock" with the index 2. */
static bool names_field(symbol declared, symbol name, uint32_t *index) {
    size_t length = declared ? strlen(declared) : 0;
    if (!declared || strncmp(declared, name, length) != 0 || (name[length] && name[length] != '['))
        return false;
    unsigned long element = name[length] ? strtoul(name + length + 1, NULL, DECIMAL) : 0;
    *index = element < LARGEST_INDEX ? (uint32_t)element : LARGEST_INDEX;
    return true;
}

/* A tree's sides, and levels with names of their own, are in the order of "links". */
static bool is_by_place(const shape *self, uint32_t place, symbol name) {
    return structures[self->structure].is_tree || name == self->links.items[place];
}

field_meaning shape_field(const shape *self, symbol name) {
    uint32_t index = 0;
    ARRAY_EACH(array, &self->bucket_fields)
        if (names_field(*array, name, &index))
            return (field_meaning){ROLE_BUCKET, index};
    for (uint32_t side = 0; side < self->links.count; side++)
        if (names_field(self->links.items[side], name, &index))
            return (field_meaning){ROLE_LINK, is_by_place(self, side, name) ? side : index};
    if (names_field(self->key_slots, name, &index))
        return (field_meaning){ROLE_SLOT, index};
    ARRAY_EACH(entry, &self->entries)
        if (names_field(*entry, name, &index))
            return (field_meaning){ROLE_ENTRY, 0};
    if (name == self->key_field)
        return (field_meaning){ROLE_KEY, 0};
    return (field_meaning){name == self->height_field ? ROLE_HEIGHT : ROLE_NONE, 0};
}

bool shape_is_key(const shape *self, trace_value value) {
    return value.kind == VALUE_INTEGER && value.number != KEY_MINUS_INFINITY &&
           value.number != KEY_PLUS_INFINITY &&
           (self->empty_key.kind == VALUE_ABSENT || value.number != self->empty_key.number);
}
