#include "report/excerpt_json.h"

cJSON *json_append_excerpt_line(cJSON *array, const excerpt_line *line) {
    cJSON *item = json_append_object(array);
    json_add_count(item, "index", line->index);
    json_add_string(item, "thread", thread_name(line->thread).letters);
    json_add_string(item, "ev", event_kind_name(line->kind));
    json_add_string(item, "text", line->words);
    json_add_string(item, "at", line->at);
    return item;
}
