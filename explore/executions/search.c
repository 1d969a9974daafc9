#include "explore/executions/search.h"

#include "base/parallel.h"
#include "explore/executions/executions.h"
#include "explore/scenario/space.h"
#include "report/properties.h"

/* A property that one batch finds violated is not looked for in the next. Batches do not depend on
 * the number of jobs, so neither does the report. */
enum { TASKS_PER_BATCH = 32, SCENARIOS_PER_TASK = 128, BYTES_PER_STATE = 64 };
/* What one of these states costs, in steps of the search for the other properties. */
enum { STEPS_PER_STATE = 32 };
#define USUAL_MOST_STATES 20000000

typedef struct {
    judge *judging;
    uint64_t setup;
    symbol_list points;
} scenario_worker;

typedef struct {
    const search_options *options;
    scenario_space space; /* empty if the options give the one scenario */
    key_list keys;
    ARRAY(scenario_worker) workers;
    uint64_t tasks_per_setup, first_task;
    execution_tally total, parts[TASKS_PER_BATCH];
} history_search;

static void dismiss_judge(scenario_worker *own) {
    if (own->judging)
        judge_list_points(own->judging, &own->points);
    judge_free(own->judging);
    own->judging = NULL;
}

static judge *judge_for(const history_search *self, scenario_worker *own, uint64_t index,
                        const setup *start) {
    if (own->judging && own->setup != index)
        dismiss_judge(own);
    if (own->judging)
        judge_forget_post_states(own->judging);
    else
        own->judging = judge_new(start, &self->keys);
    own->setup = index;
    return own->judging;
}

static void run_task(void *context, size_t place, unsigned worker_number) {
    history_search *self = context;
    const search_options *options = self->options;
    scenario_worker *own = &self->workers.items[worker_number];
    execution_tally *tally = &self->parts[place];
    uint64_t task = self->first_task + place;
    if (options->shards > 1 && task % options->shards != options->shard - 1)
        return;
    if (options->scene.programs.count) {
        judge_executions(judge_for(self, own, 0, &options->scene.start), &options->scene, tally);
        return;
    }
    uint64_t index = task / self->tasks_per_setup;
    uint64_t first = task % self->tasks_per_setup * SCENARIOS_PER_TASK;
    judge *judging = judge_for(self, own, index, &self->space.setups.items[index]);
    for (uint64_t i = first; i < first + SCENARIOS_PER_TASK && i < self->space.per_setup; i++) {
        scenario scene;
        if (tally->ending || !tally->wanted ||
            !scenario_numbered(&self->space, index * self->space.per_setup + i, &scene))
            continue;
        judge_executions(judging, &scene, tally);
        scenario_free(&scene);
    }
}

static void add_tally(execution_tally *total, execution_tally *part) {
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
        total->ending = WALK_OUT_OF_STEPS;
}

static void run_batches(history_search *self, uint64_t tasks) {
    const search_options *options = self->options;
    execution_tally *total = &self->total;
    property_set asked = total->wanted;
    for (; self->first_task < tasks && total->wanted && !total->ending &&
           (!options->first_failure || total->wanted == asked);
         self->first_task += TASKS_PER_BATCH) {
        size_t count =
            tasks - self->first_task < TASKS_PER_BATCH ? tasks - self->first_task : TASKS_PER_BATCH;
        for (size_t i = 0; i < count; i++)
            self->parts[i] = (execution_tally){.wanted = total->wanted,
                                               .deadline = total->deadline,
                                               .most_states = total->most_states,
                                               .all_scenarios = !options->scene.programs.count,
                                               .budget = total->budget};
        parallel_for(count, (unsigned)self->workers.count, run_task, self);
        for (size_t i = 0; i < count; i++)
            add_tally(total, &self->parts[i]);
        if (options->progress)
            options->progress(
                options->context,
                (search_progress){total->states, (double)self->first_task / (double)tasks});
    }
}

/* False, with the cause in the result, if there are too many scenarios. */
static bool search_all(history_search *self, search_result *result) {
    const search_options *options = self->options;
    ARRAY_EACH(given, &options->scene.programs)
        ARRAY_EACH(op, given)
            if (op->code->takes_key)
                ARRAY_PUSH(&self->keys, op->key);
    if (options->scene.programs.count) {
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

static void note_ending(const execution_tally *total, search_result *result) {
    static const struct {
        search_ending ending;
        const char *cause;
    } endings[] = {[WALK_OUT_OF_TIME] = {SEARCH_OUT_OF_TIME, "it ran out of time"},
                   [WALK_OUT_OF_MEMORY] = {SEARCH_OUT_OF_MEMORY, "it ran out of memory"},
                   [WALK_OUT_OF_STEPS] = {SEARCH_OUT_OF_STEPS, "it ran out of steps"},
                   [WALK_INTERRUPTED] = {SEARCH_INTERRUPTED, "it was interrupted"}};
    if (!total->ending)
        return;
    result->ending = endings[total->ending].ending;
    problem_set(&result->cause, "%s", endings[total->ending].cause);
}

static void give_finding(execution_tally *total, property_id id, bool whole,
                         search_result *result) {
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

void search_histories(const search_options *options, double deadline, search_result *result) {
    property_set asked = options->checks & HISTORY_PROPERTIES;
    history_search *self = allocate(1, sizeof *self);
    self->options = options;
    ARRAY_RESIZE(&self->workers, options->jobs ? options->jobs : core_count());
    self->total = (execution_tally){
        .wanted = asked,
        .deadline = deadline,
        .budget = options->steps ? options->steps / STEPS_PER_STATE + 1 : 0,
        .most_states = options->bytes ? options->bytes / BYTES_PER_STATE : USUAL_MOST_STATES};
    bool whole = result->ending == SEARCH_FINISHED || result->ending == SEARCH_FAILURE_FOUND;
    if (whole && options->scene.start.reclaim == RECLAIM_NEVER && !search_all(self, result))
        self->total.ending = WALK_OUT_OF_MEMORY;
    note_ending(&self->total, result);
    whole &= !self->total.ending;
    PROPERTY_EACH(id, asked)
        give_finding(&self->total, id,
                     whole && (!options->first_failure || self->total.wanted == asked), result);
    symbol_list points = {0};
    ARRAY_EACH(own, &self->workers) {
        dismiss_judge(own);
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
