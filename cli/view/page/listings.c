#include "cli/view/page/listings.h"

#include "base/source_file.h"
#include "cli/common/source_line.h"

static uint64_t keep(listings *self, const source_file *file) {
    map_entry *known = map_put(&self->opened, symbol_number(file->path));
    if (known->number)
        return known->number;
    cJSON *object = json_append_object(self->files);
    json_add_string(object, "name", file->path);
    cJSON *lines = cJSON_AddArrayToObject(object, "lines");
    ARRAY_EACH(line, &file->lines)
        json_append_string(lines, *line);
    return known->number = (uint64_t)cJSON_GetArraySize(self->files);
}

static uint64_t find_file(listings *self, symbol path, size_t line, event_kind kind) {
    bool (*const openers[])(const char *, source_file *) = {source_on_disk, source_built_in};
    uint64_t place = 0;
    for (size_t i = 0; i < COUNT_OF(openers) && !place; i++) {
        source_file file;
        if (!openers[i](path, &file))
            continue;
        /* A file that we compiled is no namesake, and plain C has no macros to go by. */
        bool any_line =
            kind == EVENT_KINDS || (openers[i] == source_on_disk && source_locate(path));
        if (line <= file.lines.count &&
            (any_line || line_can_make(file.lines.items[line - 1], kind)))
            place = keep(self, &file);
        source_free(&file);
    }
    return place;
}

void listings_locate(listings *self, const char *at, event_kind kind, cJSON *frame) {
    symbol path;
    size_t line = source_split_position(at, &path);
    if (!line)
        return;
    uint64_t key = (uint64_t)symbol_number(intern(at)) * (EVENT_KINDS + 1) + kind;
    if (!map_find(&self->places, key)) {
        uint64_t found = find_file(self, path, line, kind);
        map_put(&self->places, key)->number = found;
    }
    uint64_t place = map_find(&self->places, key)->number;
    if (place) {
        json_add_count(frame, "source", place - 1);
        json_add_count(frame, "line", line);
    }
}

void listings_free(listings *self) {
    map_free(&self->places);
    map_free(&self->opened);
}
