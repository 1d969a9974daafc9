#include "explore/compare.h"

#include <inttypes.h>
#include <stdatomic.h>

#include "base/parallel.h"
#include "explore/random/workload.h"
#include "explore/verify.h"
#include "report/properties.h"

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
} piece;

typedef struct {
    const comparison *plan;
    size_t pieces_each;
    piece *pieces; /* by subject; the search comes first, so that its shrunk witnesses are kept */
    atomic_size_t finished;
} survey_state;

static workload workload_of(const comparison *plan, uint64_t run) {
    workload load = sizes[run * COUNT_OF(sizes) / plan->runs];
    load.seed = plan->seed + run;
    return load;
}

static void search_subject(const cset_algorithm *algorithm, property_set left_out, uint64_t steps,
                           piece *mine) {
    verify_options options = {
        .search = {.scene.start.algorithm = algorithm,
                   .threads = 2,
                   .operations = 1,
                   .keys = 3,
                   .checks = (TRACE_PROPERTIES & ~left_out) | PROPERTY_BIT(LIVELOCK_FREEDOM),
                   .jobs = 1,
                   .steps = steps}};
    search_result result;
    problem why;
    if (!verify(&options, &result, &why)) {
        mine->error = format_string("%s: %s", algorithm->name, why.message);
        return;
    }
    mine->out_of_steps = result.ending == SEARCH_OUT_OF_STEPS;
    mine->found = result.report;
    result.report = (algorithm_report){0};
    search_result_free(&result);
}

/* An endless run costs as much as hundreds of others, so it ends its batch. */
static void run_batch(const comparison *plan, const cset_algorithm *algorithm, uint64_t first,
                      piece *mine) {
    random_run_ending ending = RANDOM_RUN_AUDITED;
    problem why;
    for (uint64_t run = first; run < first + RUNS_IN_BATCH && run < plan->runs; run++) {
        if (stop_requested() || ending != RANDOM_RUN_AUDITED)
            break;
        ending = audit_random_run(algorithm, workload_of(plan, run), &mine->found, &why);
        mine->last_run = run;
    }
    if (ending == RANDOM_RUN_REFUSED)
        mine->error = copy_string(why.message);
}

static void note_progress(survey_state *state) {
    const comparison *plan = state->plan;
    size_t finished = ++state->finished;
    if (plan->progress)
        plan->progress((double)finished / (double)(plan->subject_count * (state->pieces_each + 1)));
}

static void do_piece(void *context, size_t index, unsigned worker) {
    (void)worker;
    survey_state *state = context;
    const comparison *plan = state->plan;
    /* The subjects take turns, so that a survey which is stopped has something on each. */
    size_t subject = index % plan->subject_count, round = index / plan->subject_count;
    piece *mine = &state->pieces[subject * state->pieces_each + round];
    if (round > 0)
        run_batch(plan, plan->subjects[subject].algorithm, (round - 1) * RUNS_IN_BATCH, mine);
    else if (plan->exhaustive && !stop_requested())
        search_subject(plan->subjects[subject].algorithm, 0, FIRST_SEARCH_STEPS, mine);
    note_progress(state);
}

/* Watching a property multiplies the states, so a long search leaves out those that the short one
 * or the runs have already found violated. */
static void search_at_length(void *context, size_t subject, unsigned worker) {
    (void)worker;
    survey_state *state = context;
    piece *first = &state->pieces[subject * state->pieces_each];
    if (first->out_of_steps) {
        property_set known = 0;
        for (size_t i = 0; i < state->pieces_each; i++)
            known |= violated_in(&first[i].found) & SP_PROPERTIES;
        algorithm_report cut = first->found;
        first->found = (algorithm_report){0};
        search_subject(state->plan->subjects[subject].algorithm, known, SEARCH_STEPS, first);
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

static algorithm_report join_pieces(const survey_state *state, size_t subject) {
    const comparison *plan = state->plan;
    algorithm_report whole = {.name = intern(plan->subjects[subject].algorithm->name),
                              .checked = TRACE_PROPERTIES};
    uint64_t last_run = 0;
    for (size_t i = 0; i < state->pieces_each; i++) {
        piece *next = &state->pieces[subject * state->pieces_each + i];
        last_run = next->found.traces ? next->last_run : last_run;
        algorithm_report_merge(&whole, &next->found);
    }
    add_runs_to_coverage(&whole, workload_of(plan, last_run));
    return whole;
}

bool compare_algorithms(const comparison *plan, report *results, problem *why) {
    survey_state state = {.plan = plan};
    state.pieces_each = 1 + (plan->runs + RUNS_IN_BATCH - 1) / RUNS_IN_BATCH;
    size_t count = plan->subject_count * state.pieces_each;
    state.pieces = allocate(count, sizeof *state.pieces);
    parallel_for(count, plan->jobs, do_piece, &state);
    parallel_for(plan->subject_count, plan->jobs, search_at_length, &state);

    for (size_t subject = 0; subject < plan->subject_count; subject++)
        ARRAY_PUSH(results, join_pieces(&state, subject));
    bool fine = true;
    for (size_t i = 0; i < count; i++) {
        if (fine && state.pieces[i].error)
            fine = FAIL(why, "%s", state.pieces[i].error);
        free(state.pieces[i].error);
    }
    free(state.pieces);
    return fine;
}
