#include "explore/survey.h"

#include <inttypes.h>
#include <stdatomic.h>

#include "base/parallel.h"
#include "engine/workload.h"
#include "explore/run_audit.h"
#include "sp_audit/properties.h"

/* The runs are shared out equally. Small workloads come first, since the first witness is kept. */
static const workload sizes[] = {
    {.threads = 2, .operations = 2, .range = 3, .update_percent = 70},
    {.threads = 3, .operations = 3, .range = 4, .update_percent = 70},
    {.threads = 4, .operations = 6, .range = 4, .update_percent = 70},
    {.threads = 4, .operations = 8, .range = 10, .update_percent = 80},
};

enum { RUNS_IN_BATCH = 25 };

typedef struct {
    algorithm_report found;
    char *error;
} batch;

typedef struct {
    const survey *plan;
    size_t batches_each;
    batch *batches; /* by subject, then by run */
    atomic_size_t finished;
} survey_state;

static workload workload_of(const survey *plan, uint64_t run) {
    workload load = sizes[run * COUNT_OF(sizes) / plan->runs];
    load.seed = plan->seed + run;
    return load;
}

/* About half of the keys, which is where equal numbers of inserts and deletes lead. */
static key_list initial_keys(const workload *load) {
    rng random = rng_seeded(~load->seed);
    key_list keys = {0};
    for (int64_t key = 1; key <= load->range; key++) {
        if (rng_below(&random, 2))
            continue;
        ARRAY_PUSH(&keys, key);
        size_t other = rng_below(&random, keys.count); /* shuffled, for trees of every shape */
        ARRAY_LAST(&keys) = keys.items[other];
        keys.items[other] = key;
    }
    return keys;
}

static char *commands_for(const survey_subject *subject, const setup *start, const workload *load) {
    text commands = {0};
    text_add(&commands, "use %s", subject->use_as);
    ARRAY_EACH(key, &start->initial)
        text_add(&commands, " %" PRId64, *key);
    text_add(&commands,
             "; random --threads %" PRIu32 " --ops %" PRIu64 " --range %" PRId64
             " --update %u --seed %" PRIu64 "; audit",
             load->threads, load->operations, load->range, load->update_percent, load->seed);
    return text_release(&commands);
}

static void label_witnesses(algorithm_report *found, const survey_subject *subject,
                            const setup *start, const workload *load) {
    PROPERTY_EACH(id, found->checked) {
        if (found->findings[id].verdict != VIOLATED)
            continue;
        witness *shown = &found->findings[id].witness;
        char *name = format_string("seed %" PRIu64, load->seed);
        shown->trace = intern(name);
        free(name);
        free(shown->replay);
        shown->replay = commands_for(subject, start, load);
    }
}

/* A run that never ends has no final contents, so it cannot vouch for the set. */
static void doubt(algorithm_report *found, const char *cause, const workload *load) {
    finding *of_set = &found->findings[LINEARIZABILITY];
    if (of_set->verdict == VIOLATED)
        return;
    of_set->verdict = UNKNOWN;
    free(of_set->note);
    of_set->note = format_string("with seed %" PRIu64 ", %s", load->seed, cause);
}

static bool run_and_audit(recording *run, const workload *load, algorithm_report *found,
                          problem *why) {
    problem ending = {0};
    run_status status = run_workload(run, load, &ending).status;
    if (status == RUN_STOPPED)
        return true;
    if (!audit_run(run, "", TRACE_PROPERTIES, found, why))
        return false;
    if (status == RUN_ENDLESS || (status == RUN_DONE && ending.message[0]))
        doubt(found, ending.message, load);
    return true;
}

static bool add_run(const survey_subject *subject, workload load, algorithm_report *into,
                    problem *why) {
    setup start = {.algorithm = subject->algorithm, .initial = initial_keys(&load)};
    algorithm_report found = {0};
    recording *run = recording_new(&start, why);
    bool audited = run && run_and_audit(run, &load, &found, why);
    if (audited) {
        label_witnesses(&found, subject, &start, &load);
        algorithm_report_merge(into, &found);
    } else {
        char *commands = commands_for(subject, &start, &load);
        problem_set(why, "%s, in: %s", why->message, commands);
        free(commands);
    }
    if (run)
        recording_free(run);
    setup_free(&start);
    return audited;
}

static void run_batch(void *context, size_t index, unsigned worker) {
    (void)worker;
    survey_state *state = context;
    const survey *plan = state->plan;
    /* The subjects take turns, so that a survey which is stopped has something on each. */
    size_t subject = index % plan->subject_count, round = index / plan->subject_count;
    batch *mine = &state->batches[subject * state->batches_each + round];
    uint64_t first = round * RUNS_IN_BATCH;
    for (uint64_t run = first; run < first + RUNS_IN_BATCH && run < plan->runs; run++) {
        problem why;
        if (stop_requested() || mine->error)
            break;
        if (!add_run(&plan->subjects[subject], workload_of(plan, run), &mine->found, &why))
            mine->error = copy_string(why.message);
    }
    size_t finished = ++state->finished;
    if (plan->progress)
        plan->progress((double)finished / (double)(plan->subject_count * state->batches_each));
}

static char *coverage_of(const survey *plan, uint64_t runs) {
    workload largest = workload_of(plan, runs ? runs - 1 : 0);
    return format_string("%" PRIu64 " random run%s of up to %" PRIu32 " threads × %" PRIu64
                         " operations on %" PRId64 " keys",
                         runs, runs == 1 ? "" : "s", largest.threads, largest.operations,
                         largest.range);
}

static algorithm_report join_batches(const survey_state *state, size_t subject) {
    const survey *plan = state->plan;
    algorithm_report whole = {.name = intern(plan->subjects[subject].algorithm->name),
                              .checked = TRACE_PROPERTIES};
    for (size_t i = 0; i < state->batches_each; i++)
        algorithm_report_merge(&whole, &state->batches[subject * state->batches_each + i].found);
    whole.coverage = coverage_of(plan, whole.traces);
    return whole;
}

bool run_survey(const survey *plan, report *results, problem *why) {
    survey_state state = {.plan = plan};
    state.batches_each = (plan->runs + RUNS_IN_BATCH - 1) / RUNS_IN_BATCH;
    size_t count = plan->subject_count * state.batches_each;
    state.batches = allocate(count, sizeof *state.batches);
    parallel_for(count, plan->jobs, run_batch, &state);

    for (size_t subject = 0; subject < plan->subject_count; subject++)
        ARRAY_PUSH(results, join_batches(&state, subject));
    bool fine = true;
    for (size_t i = 0; i < count; i++) {
        if (fine && state.batches[i].error)
            fine = FAIL(why, "%s", state.batches[i].error);
        free(state.batches[i].error);
    }
    free(state.batches);
    return fine;
}
