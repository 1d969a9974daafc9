#include "explore/scenario/scope.h"

#include <inttypes.h>

#include "engine/registry.h"
#include "spec/spec.h"

enum { USUAL_TALLEST = 2 };

unsigned tallest_in(const search_options *options) {
    if (!structures[options->scene.start.algorithm->structure].has_levels ||
        options->scene.programs.count || options->scene.start.heights[0])
        return 0;
    return options->tallest || options->given_initial ? options->tallest : USUAL_TALLEST;
}

bool may_insert_next(const setup *start, cset_key key, bool any_order) {
    ARRAY_EACH(earlier, &start->initial)
        if (*earlier == key || (!any_order && *earlier > key))
            return false;
    return true;
}

double first_heights(setup *start, unsigned keys, unsigned tallest) {
    double choices = 1;
    for (unsigned key = 0; tallest && key < keys && key < CHOSEN_HEIGHTS; key++) {
        start->heights[key] = 1;
        choices *= tallest;
    }
    return choices;
}

bool next_heights(setup *start, unsigned keys, unsigned tallest) {
    for (unsigned key = 0; tallest && key < keys && key < CHOSEN_HEIGHTS; key++) {
        if (++start->heights[key] <= tallest)
            return true;
        start->heights[key] = 1;
    }
    return false;
}

const char *own_specification_note(const cset_algorithm *algorithm) {
    const spec *named = spec_of_algorithm(algorithm);
    if (named && named->context)
        return intern_format("its specification is %s, run alone", named->name);
    if (named && !operation_at(algorithm, named->required))
        return NULL;
    if (holds_values(named))
        return intern_format("beyond %s and %s, its specification is its own code run alone",
                             named->operations[ADD_VALUE].name,
                             named->operations[REMOVE_VALUE].name);
    return named ? "beyond insert, delete and search, its specification is its own code run alone"
                 : "its specification is its own code run alone, so a fault that shows with one "
                   "thread goes unnoticed";
}

static const char *plural(unsigned count) {
    return count == 1 ? "" : "s";
}

static void add_initial(text *to, const key_list *keys) {
    text_add(to, "from {");
    for (size_t i = 0; i < keys->count; i++)
        text_add(to, "%s%" PRId64, i ? ", " : "", keys->items[i]);
    text_add(to, "}");
}

static void tell_bounds(const search_options *options, text *words) {
    const cset_algorithm *algorithm = options->scene.start.algorithm;
    const spec *kind = kind_of_algorithm(algorithm);
    text_add(words, "%u thread%s × %u %s%s", options->threads, plural(options->threads),
             options->operations, is_lock(algorithm) ? "round" : "operation",
             plural(options->operations));
    if (holds_values(kind) || kind == &counter_spec)
        text_add(words, " on a %s", kind->name);
    else if (!is_lock(algorithm))
        text_add(words, " on %u key%s", options->keys, plural(options->keys));
    if (holds_values(kind) && algorithm->capacity)
        text_add(words, " that is never filled past %u", algorithm->capacity);
}

void tell_scope(const search_options *options, text *words) {
    const char *separator = "";
    ARRAY_EACH(given, &options->scene.programs) {
        text_add_string(words, given->count ? separator : "");
        print_program(words, given->items, given->count);
        separator = given->count ? " ‖ " : separator;
    }
    const cset_algorithm *algorithm = options->scene.start.algorithm;
    if (!options->scene.programs.count)
        tell_bounds(options, words);
    if ((options->scene.programs.count || options->given_initial) &&
        (!spec_of_algorithm(algorithm) || takes_initial_keys(algorithm))) {
        text_add(words, " ");
        add_initial(words, &options->scene.start.initial);
    }
    if (tallest_in(options))
        text_add(words, " of height up to %u", tallest_in(options));
    const uint8_t *heights = options->scene.start.heights;
    for (size_t i = 0; i < CHOSEN_HEIGHTS && heights[i]; i++)
        text_add(words, "%s%u", i ? "," : " with heights ", heights[i]);
    if (options->scene.start.reclaim != RECLAIM_NEVER)
        text_add(words, ", with --reclaim %s", reclaim_name(options->scene.start.reclaim));
    if (options->scene.start.model != MODEL_SC)
        text_add(words, ", under %s", memory_model_name(options->scene.start.model));
}

void tell_scenario(const scenario *scene, text *words) {
    const char *separator = "";
    if (scene->start.algorithm->set_operations || scene->start.initial.count) {
        add_initial(words, &scene->start.initial);
        separator = ", ";
    }
    for (uint32_t i = 0; i < scene->programs.count; i++) {
        const program *own = &scene->programs.items[i];
        if (!own->count)
            continue;
        text_add(words, "%s%s: ", separator, thread_name(i + 1).letters);
        print_program(words, own->items, own->count);
        separator = "; ";
    }
}
