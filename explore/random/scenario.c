#include "explore/random/scenario.h"

#include "engine/registry.h"
#include "explore/scenario/scope.h"

enum { NARROW_WINDOW = 4 };

typedef struct {
    cset_key first;
    uint64_t width;
} key_window;

void draw_keys(key_list *drawn, int64_t keys, uint64_t eighths, rng *random) {
    drawn->count = 0;
    for (cset_key key = 1; key <= keys; key++) {
        if (rng_below(random, 8) >= eighths)
            continue;
        ARRAY_PUSH(drawn, key);
        size_t place = rng_below(random, drawn->count);
        ARRAY_LAST(drawn) = drawn->items[place];
        drawn->items[place] = key;
    }
}

static void draw_setup(setup *start, const search_options *bounds, rng *random) {
    if (takes_initial_keys(start->algorithm))
        draw_keys(&start->initial, bounds->keys, 1 + rng_below(random, 7), random);
    unsigned tallest = tallest_in(bounds);
    for (unsigned i = 0; i < bounds->keys && i < CHOSEN_HEIGHTS; i++)
        if (tallest && !start->heights[i])
            start->heights[i] = (uint8_t)(1 + rng_below(random, tallest));
}

/* Among many keys operations seldom meet, so half of the scenarios keep to a few neighbours. */
static key_window draw_window(unsigned keys, rng *random) {
    uint64_t width = keys;
    if (keys > NARROW_WINDOW && rng_below(random, 2))
        width = 1 + rng_below(random, NARROW_WINDOW);
    return (key_window){1 + (cset_key)rng_below(random, keys - width + 1), width};
}

static operation draw_operation(const cset_algorithm *algorithm, key_window keys, rng *random) {
    size_t kinds = 0;
    while (operation_at(algorithm, kinds))
        kinds++;
    const cset_operation *code = operation_at(algorithm, rng_below(random, kinds));
    cset_key key = keys.first + (cset_key)rng_below(random, keys.width);
    return (operation){code, code->takes_key ? key : 0};
}

scenario random_scenario(const search_options *bounds, rng *random) {
    scenario drawn = scenario_copy(&bounds->scene);
    if (drawn.programs.count)
        return drawn;
    if (!bounds->given_initial)
        draw_setup(&drawn.start, bounds, random);
    key_window keys = draw_window(bounds->keys, random);
    ARRAY_RESIZE(&drawn.programs, bounds->threads);
    ARRAY_EACH(own, &drawn.programs) {
        for (unsigned i = 0; i < bounds->operations; i++)
            ARRAY_PUSH(own, draw_operation(drawn.start.algorithm, keys, random));
    }
    return drawn;
}
