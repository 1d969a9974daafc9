#include "explore/outcomes.h"

#include <assert.h>

#include "engine/registry.h"
#include "explore/search/search.h"
#include "spec/spec.h"

bool add_evident_programs(scenario *scene) {
    const cset_algorithm *algorithm = scene->start.algorithm;
    size_t count = 0;
    for (; operation_at(algorithm, count); count++)
        if (operation_at(algorithm, count)->takes_key)
            return false;
    if (spec_of_algorithm(algorithm) || count > MAX_SEARCH_THREADS)
        return false;
    for (size_t i = 0; i < count; i++) {
        ARRAY_PUSH(&scene->programs, (program){0});
        ARRAY_PUSH(&ARRAY_LAST(&scene->programs), (operation){operation_at(algorithm, i), 0});
    }
    return true;
}

bool find_outcomes(const search_options *bounds, outcome_list *found, problem *why) {
    assert(bounds->scene.programs.count && !bounds->shards);
    search_options listing = *bounds;
    listing.checks = 0;
    listing.first_failure = false;
    listing.without |= REDUCE_SYMMETRY;
    listing.outcomes = found;
    *found = (outcome_list){0};
    search_result result;
    bool whole = search(&listing, &result, why);
    if (whole) {
        whole = !result.ending || FAIL(why, "%s", result.cause.message);
        search_result_free(&result);
    }
    if (whole)
        outcome_list_sort(found);
    else
        outcome_list_free(found);
    return whole;
}
