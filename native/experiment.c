#include "native/experiment.h"

#include <assert.h>
#include <inttypes.h>

#include "base/parallel.h"
#include "engine/registry.h"

#define FAIR_SHARE_OF_A_CORE 0.85

const bench_point *baseline_point(const bench_workload *within, cset_structure structure) {
    ARRAY_EACH(each, &within->points)
        if (each->subject.algorithm == sequential_algorithm(structure) && each->threads == 1 &&
            each->subject.reclaim == RECLAIM_EPOCH)
            return each;
    return NULL;
}

void workload_add_points(bench_workload *to, const native_algorithm_list *algorithms,
                         unsigned threads) {
    ARRAY_EACH(each, algorithms)
        if (threads_for(each->algorithm, threads) == threads)
            ARRAY_PUSH(&to->points,
                       (bench_point){.subject = *each, .threads = threads, .asked_for = true});
}

void experiment_add(experiment *self, bench_workload next) {
    for (size_t i = 0; i < next.points.count; i++) {
        cset_structure structure = next.points.items[i].subject.algorithm->structure;
        native_algorithm_list one = {0};
        problem ignored;
        if (is_set_structure(structure) && !baseline_point(&next, structure) &&
            native_list_add(&one, sequential_algorithm(structure), NULL, NULL, &ignored))
            ARRAY_PUSH(&next.points, (bench_point){.subject = one.items[0], .threads = 1});
        ARRAY_FREE(&one);
        self->oversubscribed |= next.points.items[i].threads > core_count();
    }
    ARRAY_PUSH(&self->workloads, next);
}

static int rising(const void *one, const void *other) {
    double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

sample_summary summarize(const sample_list *samples) {
    size_t count = samples->count;
    if (count == 0)
        return (sample_summary){0};
    double *sorted = copy_bytes(samples->items, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, rising);
    sample_summary found = {(sorted[(count - 1) / 2] + sorted[count / 2]) / 2, sorted[0],
                            sorted[count - 1]};
    free(sorted);
    return found;
}

double ratio_to_baseline(const bench_workload *within, const bench_point *self) {
    const bench_point *baseline = baseline_point(within, self->subject.algorithm->structure);
    double base = baseline ? summarize(&baseline->rates).median : 0;
    return base > 0 ? summarize(&self->rates).median / base : 0;
}

double per_operation(const bench_point *self, uint64_t count) {
    return self->counts.operations ? (double)count / (double)self->counts.operations : 0;
}

histogram latency_of(const bench_point *self, bool succeeded) {
    histogram all = {0};
    for (op_kind op = 0; op < WORKLOAD_OPERATIONS; op++)
        histogram_add(&all, &self->counts.latency[op][succeeded]);
    return all;
}

static void note_failure(bench_point *self, verdict outcome, const char *cause) {
    assert(!self->failure);
    self->failure = copy_string(cause);
    if (outcome != VIOLATED || !self->subject.algorithm->flaw)
        self->outcome = outcome;
}

static void note_measurement(experiment *whole, bench_point *self, const measurement *found) {
    double operations = (double)found->counts.operations;
    ARRAY_PUSH(&self->rates, operations / found->seconds);
    ARRAY_PUSH(&self->cpu_costs, found->cpu_seconds / operations);
    operation_counts_add(&self->counts, &found->counts);
    self->node_bytes = found->node_bytes > self->node_bytes ? found->node_bytes : self->node_bytes;
    self->unpinned |= !found->pinned;
    whole->disturbed |=
        self->threads == 1 && found->cpu_seconds < FAIR_SHARE_OF_A_CORE * found->seconds;
    if (found->contents_match)
        return;
    problem why;
    problem_set(&why, "the contents do not match the successful updates: ");
    if (holds_values(whole->kind))
        problem_set(&why, "the values that came out are not those that went in");
    else if (whole->kind)
        problem_set(&why, "%s%" PRId64 " of %" PRId64 " increments were counted",
                    whole->kind->in_rounds ? "no mutual exclusion: under the lock, " : "",
                    found->found_keys, found->expected_keys);
    else if (found->found_keys == found->expected_keys)
        problem_set(&why, "%sthe number of keys is right, but not the keys", why.message);
    else
        problem_set(&why, "%s%" PRId64 " keys instead of %" PRId64, why.message, found->found_keys,
                    found->expected_keys);
    note_failure(self, VIOLATED, why.message);
}

static void run_point(experiment *whole, const bench_workload *within, bench_point *self,
                      unsigned repeat) {
    trial plan = whole->common;
    plan.subject = &self->subject;
    plan.threads = self->threads;
    plan.range = within->range;
    plan.update_percent = within->update_percent;
    plan.seed += repeat;
    measurement found;
    problem why;
    child_end end = measure(&plan, &whole->times, &found, &why);
    if (end == CHILD_FINISHED)
        note_measurement(whole, self, &found);
    else if (end == CHILD_CRASHED || end == CHILD_DEADLOCKED)
        note_failure(self, VIOLATED, why.message);
    else if (end != CHILD_STOPPED)
        note_failure(self, UNKNOWN, why.message);
    whole->failed |= self->failure != NULL;
    whole->unpinned |= self->unpinned;
}

/* The runs of one point are as far apart as can be, and each repetition starts one point later, so
 * that a drift in the machine's speed falls on all algorithms alike. */
verdict run_experiment(experiment *self, native_progress *progress) {
    double runs = 0, done = 0;
    ARRAY_EACH(each, &self->workloads)
        runs += (double)each->points.count * self->repeats;
    verdict worst = HELD;
    for (unsigned repeat = 0; repeat < self->repeats; repeat++) {
        ARRAY_EACH(each, &self->workloads) {
            for (size_t i = 0; i < each->points.count && !stop_requested(); i++) {
                bench_point *next = &each->points.items[(i + repeat) % each->points.count];
                progress(done++ / runs, "measuring %s", next->subject.label);
                if (!next->failure)
                    run_point(self, each, next, repeat);
                worst = next->outcome > worst ? next->outcome : worst;
            }
        }
    }
    self->cut_short = stop_requested();
    return self->cut_short && worst == HELD ? UNKNOWN : worst;
}

void experiment_free(experiment *self) {
    ARRAY_EACH(each, &self->workloads) {
        ARRAY_EACH(one, &each->points) {
            ARRAY_FREE(&one->rates);
            ARRAY_FREE(&one->cpu_costs);
            free(one->failure);
        }
        ARRAY_FREE(&each->points);
    }
    ARRAY_FREE(&self->workloads);
}
