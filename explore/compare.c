#include "explore/compare.h"

#include <inttypes.h>
#include <stdatomic.h>

#include "base/parallel.h"
#include "explore/random/workload.h"
#include "explore/verify.h"
#include "report/properties.h"
#include "report/status.h"
#include "spec/spec.h"

/* The runs are shared out equally. Small workloads come first, since the first witness is kept. */
static const workload sizes[] = {
    {.threads = 2, .operations = 2, .range = 3, .update_percent = 70},
    {.threads = 3, .operations = 3, .range = 4, .update_percent = 70},
    {.threads = 4, .operations = 6, .range = 4, .update_percent = 70},
    {.threads = 4, .operations = 8, .range = 10, .update_percent = 80},
};

enum { RUNS_IN_BATCH = 25 };

/* Unlike seconds, steps are the same everywhere. The first is enough for most lists, and the second
 * far beyond what any built-in algorithm needs. */
enum { FIRST_SEARCH_STEPS = 400000, SEARCH_STEPS = 50000000 };

/* What one core does at a time: a subject's search, or a batch of its runs. */
typedef struct {
    algorithm_report found;
    uint64_t last_run;
    bool out_of_steps;
    char *error;
} comparison_task;

typedef struct {
    const comparison *asked;
    size_t tasks_each;
    comparison_task
        *tasks; /* by subject; the search comes first, so that its shrunk witnesses are kept */
    atomic_size_t finished;
} comparison_run;

static workload workload_of(const comparison *asked, uint64_t run) {
    workload load = sizes[run * COUNT_OF(sizes) / asked->runs];
    load.seed = asked->seed + run;
    return load;
}

property_set compared_properties(const cset_algorithm *algorithm) {
    if (is_set_structure(algorithm->structure))
        return TRACE_PROPERTIES;
    if (is_lock(algorithm))
        return LOCK_PROPERTIES | PROPERTY_BIT(LIVELOCK_FREEDOM);
    return PROPERTY_BIT(LINEARIZABILITY) | (PROGRESS_PROPERTIES & ~WAIT_FREEDOMS);
}

static bool is_audited(const comparison *asked, size_t subject) {
    return is_set_structure(asked->subjects[subject].algorithm->structure);
}

static setup empty_setup(const comparison *asked, const cset_algorithm *algorithm) {
    return (setup){.algorithm = algorithm,
                   .phases = asked->phases,
                   .model = asked->has_model ? asked->model : usual_model_of(algorithm)};
}

static void search_subject(const comparison *asked, size_t subject, property_set left_out,
                           uint64_t steps, comparison_task *mine) {
    const cset_algorithm *algorithm = asked->subjects[subject].algorithm;
    verify_options options = {
        .search = {.scene.start = empty_setup(asked, algorithm),
                   .threads = 2,
                   .operations = 1,
                   .keys = 3,
                   .checks = (TRACE_PROPERTIES & ~left_out) | PROPERTY_BIT(LIVELOCK_FREEDOM),
                   .jobs = 1,
                   .steps = steps}};
    if (!is_audited(asked, subject)) {
        options.search.operations = 2;
        options.search.checks = compared_properties(algorithm);
        options.search.steps = SEARCH_STEPS;
        options.follows_up = true;
        options.seed = asked->seed;
    }
    search_result result;
    problem why;
    if (!verify(&options, &result, &why)) {
        mine->error = format_string("%s: %s", algorithm->name, why.message);
        return;
    }
    mine->out_of_steps = result.ending == SEARCH_OUT_OF_STEPS && is_audited(asked, subject);
    /* Starvation is not searched for in a lock that fails, which is answer enough. */
    if (result.report.findings[MUTUAL_EXCLUSION].verdict == VIOLATED)
        result.report.checked &= ~(with_verdict(&result.report, UNKNOWN) & LOCK_PROPERTIES);
    mine->found = result.report;
    result.report = (algorithm_report){0};
    search_result_free(&result);
}

/* SP1-SP10 are defined for sc. So a weak model gets a second run of the workload, for the rest. */
static random_run_ending audit_workload(setup start, workload load, algorithm_report *found,
                                        problem *why) {
    setup under_sc = start;
    under_sc.model = MODEL_SC;
    random_run_ending ending = audit_random_run(under_sc, load, found, why);
    if (start.model == MODEL_SC || ending != RANDOM_RUN_AUDITED)
        return ending;
    algorithm_report weak = {0};
    ending = audit_random_run(start, load, &weak, why);
    PROPERTY_EACH(id, SP_PROPERTIES) {
        finding_free(&weak.findings[id]);
        weak.findings[id] = (finding){0};
    }
    weak.traces = 0;
    note_judged_under_sc(&weak);
    algorithm_report_merge(found, &weak);
    return ending;
}

/* An endless run costs as much as hundreds of others, so it ends its batch. */
static void run_batch(const comparison *asked, const cset_algorithm *algorithm, uint64_t first,
                      comparison_task *mine) {
    random_run_ending ending = RANDOM_RUN_AUDITED;
    problem why;
    for (uint64_t run = first; run < first + RUNS_IN_BATCH && run < asked->runs; run++) {
        if (stop_requested() || ending != RANDOM_RUN_AUDITED)
            break;
        ending = audit_workload(empty_setup(asked, algorithm), workload_of(asked, run),
                                &mine->found, &why);
        mine->last_run = run;
    }
    if (ending == RANDOM_RUN_REFUSED)
        mine->error = copy_string(why.message);
}

static void note_progress(comparison_run *state) {
    const comparison *asked = state->asked;
    size_t finished = ++state->finished;
    if (asked->progress)
        asked->progress((double)finished /
                        (double)(asked->subject_count * (state->tasks_each + 1)));
}

static void run_task(void *context, size_t index, unsigned worker) {
    (void)worker;
    comparison_run *state = context;
    const comparison *asked = state->asked;
    /* The subjects take turns, so that a comparison which is stopped has something on each. */
    size_t subject = index % asked->subject_count, round = index / asked->subject_count;
    comparison_task *mine = &state->tasks[subject * state->tasks_each + round];
    if (round > 0 && is_audited(asked, subject))
        run_batch(asked, asked->subjects[subject].algorithm, (round - 1) * RUNS_IN_BATCH, mine);
    else if (round == 0 && asked->exhaustive && !stop_requested())
        search_subject(asked, subject, 0, FIRST_SEARCH_STEPS, mine);
    note_progress(state);
}

/* Watching a property multiplies the states, so a long search leaves out those that the short one
 * or the runs have already found violated. */
static void search_at_length(void *context, size_t subject, unsigned worker) {
    (void)worker;
    comparison_run *state = context;
    comparison_task *first = &state->tasks[subject * state->tasks_each];
    if (first->out_of_steps) {
        property_set known = 0;
        for (size_t i = 0; i < state->tasks_each; i++)
            known |= violated_in(&first[i].found) & SP_PROPERTIES;
        algorithm_report cut = first->found;
        first->found = (algorithm_report){0};
        search_subject(state->asked, subject, known, SEARCH_STEPS, first);
        PROPERTY_EACH(id, violated_in(&cut) & known) {
            finding unchecked = first->found.findings[id];
            first->found.findings[id] = cut.findings[id];
            cut.findings[id] = unchecked;
        }
        algorithm_report_free(&cut);
    }
    note_progress(state);
}

static void add_runs_to_coverage(algorithm_report *whole, workload largest) {
    text words = {0};
    if (whole->coverage)
        text_add(&words, "%s, and ", whole->coverage);
    text_add(&words, "%" PRIu64 " random run%s", whole->traces, whole->traces == 1 ? "" : "s");
    if (whole->traces)
        text_add(&words,
                 " of up to %" PRIu32 " threads × %" PRIu64 " operations on %" PRId64 " keys",
                 largest.threads, largest.operations, largest.range);
    free(whole->coverage);
    whole->coverage = text_release(&words);
}

static algorithm_report join_tasks(const comparison_run *state, size_t subject) {
    const comparison *asked = state->asked;
    algorithm_report whole = {.name = intern(asked->subjects[subject].algorithm->name),
                              .checked = is_audited(asked, subject) ? TRACE_PROPERTIES : 0};
    uint64_t last_run = 0;
    for (size_t i = 0; i < state->tasks_each; i++) {
        comparison_task *next = &state->tasks[subject * state->tasks_each + i];
        last_run = next->found.traces ? next->last_run : last_run;
        algorithm_report_merge(&whole, &next->found);
    }
    if (is_audited(asked, subject))
        add_runs_to_coverage(&whole, workload_of(asked, last_run));
    return whole;
}

bool compare_algorithms(const comparison *asked, report *results, problem *why) {
    comparison_run state = {.asked = asked};
    state.tasks_each = 1 + (asked->runs + RUNS_IN_BATCH - 1) / RUNS_IN_BATCH;
    size_t count = asked->subject_count * state.tasks_each;
    state.tasks = allocate(count, sizeof *state.tasks);
    parallel_for(count, asked->jobs, run_task, &state);
    parallel_for(asked->subject_count, asked->jobs, search_at_length, &state);

    for (size_t subject = 0; subject < asked->subject_count; subject++)
        ARRAY_PUSH(results, join_tasks(&state, subject));
    bool fine = true;
    for (size_t i = 0; i < count; i++) {
        if (fine && state.tasks[i].error)
            fine = FAIL(why, "%s", state.tasks[i].error);
        free(state.tasks[i].error);
    }
    free(state.tasks);
    return fine;
}
