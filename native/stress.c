#include "native/stress.h"

#include <math.h>

#include "base/json.h"
#include "base/parallel.h"
#include "native/history.h"
#include "report/status.h"
#include "spec/history_checker.h"
#include "traces/writer.h"

/* Few keys make updates meet; more give a tree or a skip list its rarer shapes. */
static const int64_t small_ranges[] = {8, 3, 48};

typedef struct {
    history_checker *checker;
    uint64_t events, operations, overlapping;
    unsigned running;
} round_checker;

static void check_event(void *context, const event *next) {
    round_checker *self = context;
    if (next->kind == EV_INVOKE)
        self->overlapping += self->running++ > 0;
    if (next->kind == EV_RETURN) {
        self->running--;
        self->operations++;
    }
    history_checker_take(self->checker, next, self->events++);
}

static finding ending_of(child_end end, const char *cause, symbol trace, uint64_t events) {
    if (end != CHILD_CRASHED && end != CHILD_DEADLOCKED)
        return (finding){.verdict = UNKNOWN, .note = copy_string(cause)};
    witness shown = {.trace = trace, .event = events ? events - 1 : 0, .text = copy_string(cause)};
    return (finding){.verdict = VIOLATED, .cases = 1, .witness = shown};
}

property_id stressed_property(const cset_algorithm *algorithm) {
    return is_lock(algorithm) ? MUTUAL_EXCLUSION : LINEARIZABILITY;
}

/* What was recorded before a crash or a hang may well show the cause. */
static algorithm_report check_round(const native_algorithm *subject, const recorded_run *run,
                                    symbol trace, child_end end, const char *cause,
                                    round_checker *totals) {
    *totals = (round_checker){history_checker_new(recorded_header(run), trace), 0,
                              totals->operations, totals->overlapping, 0};
    recorded_events(run, (event_sink){check_event, totals});
    property_id judged = stressed_property(subject->algorithm);
    algorithm_report found = {.name = subject->label, .traces = 1, .checked = PROPERTY_BIT(judged)};
    finding *history = &found.findings[judged];
    *history = history_checker_finish(totals->checker);
    if (end == CHILD_GAVE_UP && history->verdict != VIOLATED) {
        /* The machine failed, and not the algorithm: the round is just not known. */
        free(history->note);
        *history = (finding){.verdict = UNKNOWN, .note = copy_string(cause)};
    } else if (end != CHILD_FINISHED && end != CHILD_STOPPED && end != CHILD_GAVE_UP) {
        property_id id = end == CHILD_DEADLOCKED ? DEADLOCK_FREEDOM
                         : end == CHILD_STALLED  ? LIVELOCK_FREEDOM
                                                 : MEMORY_SAFETY;
        found.checked |= PROPERTY_BIT(id);
        found.findings[id] = ending_of(end, cause, trace, totals->events);
    }
    return found;
}

static bool save_round(const char *path, const recorded_run *run, problem *why) {
    trace_writer *writer = trace_writer_open(path, recorded_header(run), why);
    if (writer)
        recorded_events(run, trace_writer_sink(writer));
    return writer && trace_writer_close(writer, why);
}

static trial trial_of(const stress_plan *plan, const native_algorithm *subject, uint64_t round) {
    trial next = plan->common;
    next.subject = subject;
    next.threads = threads_for(subject->algorithm, next.threads);
    next.seed = hash_more(next.seed, round);
    next.range = next.range ? next.range : small_ranges[round % COUNT_OF(small_ranges)];
    return next;
}

static void describe(algorithm_report *result, const stress_plan *plan,
                     const native_algorithm *subject, const round_checker *totals) {
    unsigned threads = threads_for(subject->algorithm, plan->common.threads);
    text words = {0};
    text_add_count(&words, totals->operations, "operation", "operations");
    text_add_string(&words, " of ");
    text_add_count(&words, threads, "real thread in ", "real threads in ");
    text_add_count(&words, result->traces, "round", "rounds");
    text_add(&words, ", %.0f%% overlapping",
             fmin(100, 100 * (double)totals->overlapping / fmax(1, (double)totals->operations)));
    result->coverage = text_release(&words);
    result->more = cJSON_CreateObject();
    cJSON *stress = cJSON_AddObjectToObject(result->more, "stress");
    json_add_count(stress, "threads", threads);
    json_add_string(stress, "reclaim", reclaim_name(scheme_for(subject, threads)));
    json_add_count(stress, "operations", totals->operations);
    json_add_count(stress, "overlapping", totals->overlapping);
}

bool stress_test(const stress_plan *plan, const native_algorithm *subject, algorithm_report *result,
                 problem *why) {
    symbol trace = intern(plan->save ? plan->save : "stress");
    double deadline = clock_seconds() + plan->seconds;
    *result = (algorithm_report){.name = subject->label};
    round_checker totals = {0};
    recorded_run *run = NULL;
    for (bool more = true; more;) {
        trial next = trial_of(plan, subject, result->traces);
        child_end end;
        problem cause;
        recorded_run_free(run);
        run = record_run(&next, plan->operations, deadline - clock_seconds(), &end, &cause);
        algorithm_report found = check_round(subject, run, trace, end, cause.message, &totals);
        algorithm_report_merge(result, &found);
        more = end == CHILD_FINISHED && !with_verdict(result, VIOLATED) &&
               result->traces != plan->rounds && clock_seconds() < deadline && !stop_requested();
    }
    describe(result, plan, subject, &totals);
    bool saved = !plan->save || save_round(plan->save, run, why);
    recorded_run_free(run);
    return saved;
}

bool stress_passed(const algorithm_report *result) {
    return with_verdict(result, HELD) == result->checked;
}
