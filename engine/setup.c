#include "engine/setup.h"

#include <cjson/cJSON.h>

#include "base/map.h"

setup setup_copy(const setup *start) {
    setup copy = *start;
    ARRAY_COPY(&copy.initial, &start->initial);
    return copy;
}

void setup_free(setup *start) {
    ARRAY_FREE(&start->initial);
}

int setup_height(const setup *start, cset_key key) {
    if (key >= 1 && key <= CHOSEN_HEIGHTS && start->heights[key - 1])
        return start->heights[key - 1];
    return 1 + __builtin_ctzll((uint64_t)key | 1U << (CSET_MAX_HEIGHT - 1));
}

trace_header setup_header(const setup *start) {
    const cset_algorithm *algorithm = start->algorithm;
    trace_header header = {
        .algorithm = intern(algorithm->name),
        .structure = algorithm->structure,
        .more = algorithm->shape ? cJSON_Parse(algorithm->shape) : NULL,
    };
    map listed = {0};
    ARRAY_EACH(key, &start->initial)
        if (map_put(&listed, (uint64_t)*key)->number++ == 0)
            ARRAY_PUSH(&header.initial, *key);
    map_free(&listed);
    return header;
}
