/* The order of the stages, and the first of them: searching smaller bounds. */
#include <string.h>

#include "base/parallel.h"
#include "explore/shrink/parts.h"
#include "report/properties.h"

enum {
    SWEPT_THREADS = 4,
    SWEPT_OPERATIONS = 3,
    SWEPT_KEYS = 4,
    STEPS_FOR_FAILURES = 3000000, /* of the search, for each choice of bounds */
    STEPS_FOR_FINDINGS = 200000,
    EFFORT_FOR_FAILURE = 3000000,
    EFFORT_FOR_FINDING = 100000,
};

example_size size_of_example(const counterexample *example) {
    key_list keys = keys_of(&example->scene);
    example_size size = {.keys = keys.count,
                         .initial_keys = example->scene.start.initial.count,
                         .highest_key = keys.count ? (uint64_t)llabs(ARRAY_LAST(&keys)) : 0,
                         .turns = example->steps.count + example->cycle.count};
    ARRAY_FREE(&keys);
    ARRAY_EACH(own, &example->scene.programs) {
        size.threads += own->count > 0;
        size.operations += own->count;
    }
    ARRAY_EACH(next, &example->steps)
        size.steps += next->steps == TO_THE_END ? 1 : next->steps;
    return size;
}

bool is_smaller(example_size one, example_size other) {
    uint64_t ours[sizeof one / sizeof(uint64_t)], theirs[COUNT_OF(ours)];
    memcpy(ours, &one, sizeof one);
    memcpy(theirs, &other, sizeof other);
    for (size_t i = 0; i < COUNT_OF(ours); i++)
        if (ours[i] != theirs[i])
            return ours[i] < theirs[i];
    return false;
}

bool can_go_on(const shrinker *self) {
    return self->effort > 0 && !stop_requested();
}

/* Confirming may let the threads run on, and those steps count too. */
static void adopt_steps(counterexample *example, const recording *run) {
    example->steps.count = 0;
    for (size_t i = 0; i < recording_position(run); i++)
        if (recording_entry(run, i)->kind == ENTRY_STEP)
            schedule_add_step(&example->steps, recording_entry(run, i)->thread);
}

bool still_fails(shrinker *self, counterexample *candidate) {
    example_size size = size_of_example(candidate);
    recording *run = counterexample_confirm(candidate, self->broken, NULL);
    self->effort -= (int64_t)(1 + size.steps + size.operations + size.initial_keys);
    if (run && !has_property(PROGRESS_PROPERTIES, self->broken))
        adopt_steps(candidate, run);
    recording_free(run);
    return run != NULL;
}

bool take_if(bool wanted, shrinker *self, counterexample *candidate) {
    counterexample_free(wanted ? self->best : candidate);
    if (wanted)
        *self->best = *candidate;
    return wanted;
}

bool offer(shrinker *self, counterexample *candidate) {
    example_size best = size_of_example(self->best);
    bool better = is_smaller(size_of_example(candidate), best) && still_fails(self, candidate) &&
                  is_smaller(size_of_example(candidate), best);
    return take_if(better, self, candidate);
}

static shrinker shrinker_of(const search_options *bounds, counterexample *example, property_id id) {
    return (shrinker){example, id, bounds->given_initial || bounds->scene.programs.count,
                      property_of(id)->fails_run ? EFFORT_FOR_FAILURE : EFFORT_FOR_FINDING};
}

/* Those whose example is larger than the smallest that needs these bounds. */
static property_set improvable(const search_options *smaller, property_set violated,
                               const counterexample *examples) {
    example_size least = {smaller->threads,
                          smaller->threads + smaller->operations - 1,
                          smaller->keys,
                          UINT64_MAX,
                          0,
                          0,
                          0};
    property_set chosen = 0;
    PROPERTY_EACH(id, violated)
        if (is_smaller(least, size_of_example(&examples[id])))
            chosen |= PROPERTY_BIT(id);
    return chosen;
}

/* False if the bounds are too large for the budget. */
static bool search_within(search_options smaller, property_set violated, counterexample *examples) {
    property_set wanted = improvable(&smaller, violated, examples);
    smaller.checks = wanted;
    smaller.steps = STEPS_FOR_FINDINGS;
    PROPERTY_EACH(id, wanted)
        smaller.steps = property_of(id)->fails_run ? STEPS_FOR_FAILURES : smaller.steps;
    search_result result;
    problem ignored;
    if (!wanted || !search(&smaller, &result, &ignored))
        return true;
    PROPERTY_EACH(id, wanted) {
        if (result.report.findings[id].verdict != VIOLATED)
            continue;
        counterexample found = counterexample_copy(&result.examples[id]);
        shrinker inner = shrinker_of(&smaller, &found, id);
        shrink_scenario(&inner);
        shrinker outer = shrinker_of(&smaller, &examples[id], id);
        offer(&outer, &found);
    }
    bool finished = result.ending == SEARCH_FINISHED || result.ending == SEARCH_FAILURE_FOUND;
    search_result_free(&result);
    return finished;
}

static unsigned at_most(unsigned number, unsigned most) {
    return number < most ? number : most;
}

static void sweep_bounds(const search_options *bounds, property_set violated,
                         counterexample *examples) {
    search_options smaller = {.scene = bounds->scene,
                              .given_initial = bounds->given_initial,
                              .tallest = bounds->tallest,
                              .jobs = 1,
                              .violations_only = true};
    unsigned most_operations = at_most(bounds->operations, SWEPT_OPERATIONS);
    for (smaller.threads = 1; smaller.threads <= at_most(bounds->threads, SWEPT_THREADS);
         smaller.threads++) {
        unsigned most_keys = at_most(bounds->keys, SWEPT_KEYS);
        for (smaller.operations = 1; smaller.operations <= most_operations; smaller.operations++)
            for (smaller.keys = 1; smaller.keys <= most_keys && !stop_requested(); smaller.keys++)
                if (!search_within(smaller, violated, examples))
                    most_keys = smaller.keys - 1;
    }
}

void shrink(const search_options *bounds, property_set violated,
            counterexample examples[PROPERTY_COUNT]) {
    if (!bounds->scene.programs.count)
        sweep_bounds(bounds, violated, examples);
    PROPERTY_EACH(id, violated) {
        shrinker self = shrinker_of(bounds, &examples[id], id);
        shrink_scenario(&self);
        self = shrinker_of(bounds, &examples[id], id);
        shrink_schedule(&self);
    }
}
