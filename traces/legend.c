#include "traces/legend.h"

#include <inttypes.h>

#include "base/json.h"

static const cJSON *first_in(const trace_header *header, const char *name) {
    const cJSON *array = json_member(header->more, name);
    return cJSON_IsArray(array) ? array->child : NULL;
}

static word_list read_names(const trace_header *header, const char *name) {
    word_list names = {0};
    for (const cJSON *item = first_in(header, name); cJSON_IsString(item); item = item->next)
        ARRAY_PUSH(&names, copy_string(item->valuestring));
    return names;
}

static key_list read_numbers(const trace_header *header, const char *name) {
    key_list numbers = {0};
    for (const cJSON *item = first_in(header, name); cJSON_IsNumber(item); item = item->next)
        ARRAY_PUSH(&numbers, (int64_t)item->valuedouble);
    return numbers;
}

history_legend legend_read(const trace_header *header) {
    if (!is_from_jepsen(header))
        return (history_legend){0};
    history_legend self = {.is_from_jepsen = true,
                           .elements = read_names(header, "elements"),
                           .sets = read_names(header, "sets"),
                           .element_sets = read_numbers(header, "element_sets"),
                           .ordered_by = json_symbol(header->more, "ordered_by"),
                           .tied = read_numbers(header, "tied"),
                           .all_tied = cJSON_IsTrue(json_member(header->more, "tied")),
                           .cited_by = json_symbol(header->more, "cited_by"),
                           .cited = read_numbers(header, "cited")};
    sort_keys(&self.tied);
    return self;
}

static void write_names(trace_header *header, const char *name, const word_list *names) {
    cJSON *array = names->count ? cJSON_AddArrayToObject(header->more, name) : NULL;
    ARRAY_EACH(each, names)
        json_append_string(array, *each);
}

static void write_numbers(trace_header *header, const char *name, const key_list *numbers) {
    cJSON *array = numbers->count ? cJSON_AddArrayToObject(header->more, name) : NULL;
    ARRAY_EACH(each, numbers)
        cJSON_AddItemToArray(array, cJSON_CreateNumber((double)*each));
}

void legend_write(const history_legend *self, trace_header *header) {
    write_names(header, "elements", &self->elements);
    write_names(header, "sets", &self->sets);
    write_numbers(header, "element_sets", &self->element_sets);
    json_add_string(header->more, "ordered_by", self->ordered_by);
    if (self->all_tied)
        cJSON_AddTrueToObject(header->more, "tied");
    else
        write_numbers(header, "tied", &self->tied);
    json_add_string(header->more, "cited_by", self->cited_by);
    write_numbers(header, "cited", &self->cited);
}

void legend_free(history_legend *self) {
    word_list_free(&self->elements);
    word_list_free(&self->sets);
    ARRAY_FREE(&self->element_sets);
    ARRAY_FREE(&self->tied);
    ARRAY_FREE(&self->cited);
}

static size_t set_of_key(const history_legend *self, int64_t key) {
    int64_t set = (uint64_t)key < self->element_sets.count ? self->element_sets.items[key] : 0;
    return (uint64_t)set < self->sets.count ? (size_t)set : 0;
}

size_t legend_set_of(const history_legend *self, const event *invoke) {
    int64_t key = invoke->key.number;
    if (invoke->op != OP_OTHER)
        return set_of_key(self, key);
    return (uint64_t)key < self->sets.count ? (size_t)key : 0;
}

bool legend_is_tied(const history_legend *self, int64_t key) {
    return self->all_tied || (self->tied.count && bsearch(&key, self->tied.items, self->tied.count,
                                                          sizeof key, key_order));
}

void legend_word_key(text *to, const history_legend *self, int64_t key) {
    if ((uint64_t)key < self->elements.count)
        text_add_string(to, self->elements.items[key]);
    else
        text_add(to, "%" PRId64, key);
}

const char *legend_set_name(const history_legend *self, int64_t key) {
    return self->sets.count ? self->sets.items[set_of_key(self, key)] : NULL;
}

symbol legend_cite(const history_legend *self, uint64_t index) {
    const int64_t *pair = NULL;
    for (size_t i = 0; i + 1 < self->cited.count && (uint64_t)self->cited.items[i] <= index; i += 2)
        pair = &self->cited.items[i];
    if (!pair || !self->cited_by)
        return NULL;
    return intern_format("%s %" PRId64, self->cited_by, pair[1] + (int64_t)index - pair[0]);
}
