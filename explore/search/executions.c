#include "explore/search/executions.h"

#include "base/parallel.h"
#include "engine/fiber/fiber.h"
#include "engine/replay/room.h"
#include "explore/executions/enumerate.h"
#include "explore/scenario/space.h"
#include "explore/witness/confirm.h"

/* A property that one batch finds violated is not looked for in the next. Batches do not depend on
 * the number of jobs, so neither does the report. */
enum { TASKS_PER_BATCH = 32, SCENARIOS_PER_TASK = 128, BYTES_PER_STATE = 64 };
/* What one of these states costs, in steps of the search for the other properties. */
enum { STEPS_PER_STATE = 32 };
#define DEFAULT_MAX_STATES 20000000

typedef struct {
    execution_checker *checker;
    uint64_t setup; /* the index of the one that the checker is for */
    symbol_list points;
} scenario_worker;

typedef struct {
    const search_options *options;
    scenario_space space; /* empty if the options give the one scenario */
    key_list keys;
    ARRAY(scenario_worker) workers;
    uint64_t tasks_per_setup, first_task;
    enumeration total, parts[TASKS_PER_BATCH];
} execution_search;

static execution_checker *checker_for(const execution_search *self, scenario_worker *own,
                                      uint64_t index, const setup *start) {
    if (own->checker && own->setup == index) {
        execution_checker_forget_post_states(own->checker);
        return own->checker;
    }
    execution_checker_free(own->checker);
    own->checker = execution_checker_new(start, &self->keys);
    own->checker->mutation_points = &own->points;
    own->setup = index;
    return own->checker;
}

static void run_task(void *context, size_t place, unsigned worker_number) {
    execution_search *self = context;
    const search_options *options = self->options;
    scenario_worker *own = &self->workers.items[worker_number];
    enumeration *total = &self->parts[place];
    uint64_t task = self->first_task + place;
    if (options->shards > 1 && task % options->shards != options->shard - 1)
        return;
    if (options->scene.programs.count) {
        enumerate_executions(checker_for(self, own, 0, &options->scene.start), &options->scene,
                             total);
        return;
    }
    uint64_t index = task / self->tasks_per_setup;
    uint64_t first = task % self->tasks_per_setup * SCENARIOS_PER_TASK;
    execution_checker *checker = checker_for(self, own, index, &self->space.setups.items[index]);
    for (uint64_t i = first; i < first + SCENARIOS_PER_TASK && i < self->space.per_setup; i++) {
        scenario scene;
        if (total->ending || !total->wanted ||
            !scenario_numbered(&self->space, index * self->space.per_setup + i, &scene))
            continue;
        enumerate_executions(checker, &scene, total);
        scenario_free(&scene);
    }
}

static void add_part(enumeration *total, enumeration *part) {
    property_set open = total->wanted;
    PROPERTY_EACH(id, open) {
        total->cases[id] += part->cases[id];
        if (part->verdicts[id] > total->verdicts[id])
            total->verdicts[id] = part->verdicts[id];
        if (part->verdicts[id] == VIOLATED) {
            total->examples[id] = counterexample_copy(&part->examples[id]);
            total->wanted &= ~PROPERTY_BIT(id);
        }
    }
    PROPERTY_EACH(id, HISTORY_PROPERTIES)
        counterexample_free(&part->examples[id]);
    total->states += part->states;
    total->restarts_cut |= part->restarts_cut;
    total->ending = total->ending ? total->ending : part->ending;
    if (!total->ending && total->budget && total->states > total->budget)
        total->ending = SEARCH_OUT_OF_STEPS;
}

static void run_batches(execution_search *self, uint64_t tasks) {
    const search_options *options = self->options;
    enumeration *total = &self->total;
    property_set asked = total->wanted;
    for (; self->first_task < tasks && total->wanted && !total->ending &&
           !has_first_failure(options, asked & ~total->wanted);
         self->first_task += TASKS_PER_BATCH) {
        size_t count =
            tasks - self->first_task < TASKS_PER_BATCH ? tasks - self->first_task : TASKS_PER_BATCH;
        for (size_t i = 0; i < count; i++)
            self->parts[i] = (enumeration){.wanted = total->wanted,
                                           .deadline = total->deadline,
                                           .max_states = total->max_states,
                                           .all_scenarios = !options->scene.programs.count,
                                           .budget = total->budget,
                                           .steps_with_stacks = total->steps_with_stacks};
        parallel_for(count, (unsigned)self->workers.count, run_task, self);
        for (size_t i = 0; i < count; i++)
            add_part(total, &self->parts[i]);
        if (options->progress)
            options->progress(
                options->context,
                (search_progress){total->states, (double)self->first_task / (double)tasks});
    }
}

/* False, with the cause in the result, if there are too many scenarios. */
static bool search_all(execution_search *self, search_result *result) {
    const search_options *options = self->options;
    if (options->scene.programs.count) {
        self->keys = keys_of(&options->scene);
        run_batches(self, 1);
        return true;
    }
    if (!scenario_space_init(&self->space, options, &result->cause))
        return false;
    for (int64_t key = 1; key <= options->keys; key++)
        ARRAY_PUSH(&self->keys, key);
    self->tasks_per_setup = (self->space.per_setup + SCENARIOS_PER_TASK - 1) / SCENARIOS_PER_TASK;
    run_batches(self, self->tasks_per_setup * self->space.setups.count);
    scenario_space_free(&self->space);
    return true;
}

static void give_finding(enumeration *total, property_id id, bool whole, search_result *result) {
    finding *found = &result->report.findings[id];
    *found = (finding){.verdict = total->verdicts[id], .cases = total->cases[id]};
    if (found->verdict == VIOLATED) {
        result->examples[id] = total->examples[id];
        recording *run = counterexample_confirm(&result->examples[id], id, &found->witness);
        found->verdict = run ? VIOLATED : UNKNOWN;
        recording_free(run);
    } else if (!whole) {
        found->verdict = UNKNOWN;
        found->note = format_string("the search was cut short, since %s", result->cause.message);
    } else if (found->verdict == HELD && total->restarts_cut) {
        found->note =
            format_string("with up to %d restarts of an operation", MAX_RESTARTS_FOLLOWED);
    }
}

/* Keeping them saves running each thread again, but a stack and its fence take address space. */
static unsigned steps_with_stacks(const search_options *options, size_t jobs) {
    enum { STEPS = 100 };
    size_t threads =
        options->scene.programs.count ? options->scene.programs.count : options->threads;
    return has_room_for((uint64_t)STEPS * jobs * threads * 2 * FIBER_STACK_SIZE) ? STEPS : 0;
}

void search_executions(const search_options *options, double deadline, search_result *result) {
    property_set asked = options->checks & HISTORY_PROPERTIES;
    execution_search *self = allocate(1, sizeof *self);
    self->options = options;
    ARRAY_RESIZE(&self->workers, options->jobs ? options->jobs : core_count());
    self->total = (enumeration){.wanted = asked,
                                .deadline = deadline,
                                .budget = options->steps ? options->steps / STEPS_PER_STATE + 1 : 0,
                                .max_states = options->bytes ? options->bytes / BYTES_PER_STATE
                                                             : DEFAULT_MAX_STATES};
    self->total.steps_with_stacks = steps_with_stacks(options, self->workers.count);
    bool whole = result->ending == SEARCH_FINISHED || result->ending == SEARCH_FAILURE_FOUND;
    if (whole && options->scene.start.reclaim == RECLAIM_NEVER && !search_all(self, result))
        result->ending = self->total.ending = SEARCH_OUT_OF_MEMORY;
    else if (self->total.ending)
        search_result_end(result, self->total.ending);
    whole &= !self->total.ending;
    PROPERTY_EACH(id, asked)
        give_finding(&self->total, id,
                     whole && !has_first_failure(options, asked & ~self->total.wanted), result);
    symbol_list points = {0};
    ARRAY_EACH(own, &self->workers) {
        execution_checker_free(own->checker);
        ARRAY_EACH(point, &own->points)
            ARRAY_PUSH(&points, *point);
        ARRAY_FREE(&own->points);
    }
    note_mutation_points(&result->report.findings[SVMP], &points);
    result->steps += self->total.states * STEPS_PER_STATE;
    result->report.checked |= asked;
    result->report.exploration.states += self->total.states;
    result->report.exploration.complete &= whole;
    ARRAY_FREE(&points);
    ARRAY_FREE(&self->workers);
    ARRAY_FREE(&self->keys);
    free(self);
}
