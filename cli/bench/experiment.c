#include "cli/bench/experiment.h"

#include <inttypes.h>

#include "base/parallel.h"
#include "cli/common/progress.h"
#include "engine/registry.h"

#define FAIR_SHARE_OF_A_CORE 0.85

const cset_algorithm *baseline_algorithm(cset_structure structure) {
    return sequential_algorithm(structure);
}

const cell *baseline_cell(const panel *within, cset_structure structure) {
    ARRAY_EACH(each, &within->cells)
        if (each->who.algorithm == baseline_algorithm(structure) && each->threads == 1 &&
            each->who.reclaim == RECLAIM_EPOCH)
            return each;
    return NULL;
}

static int rising(const void *one, const void *other) {
    double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

summary summarize(const sample_list *samples) {
    size_t count = samples->count;
    if (count == 0)
        return (summary){0};
    double *sorted = copy_bytes(samples->items, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, rising);
    summary found = {(sorted[(count - 1) / 2] + sorted[count / 2]) / 2, sorted[0],
                     sorted[count - 1]};
    free(sorted);
    return found;
}

double ratio_to_baseline(const panel *within, const cell *self) {
    double base = summarize(&baseline_cell(within, self->who.algorithm->structure)->rates).median;
    return base > 0 ? summarize(&self->rates).median / base : 0;
}

double per_operation(const cell *self, uint64_t count) {
    return self->counts.operations ? (double)count / (double)self->counts.operations : 0;
}

histogram latency_of(const cell *self, bool succeeded) {
    histogram all = {0};
    for (op_kind op = 0; op < OP_OTHER; op++)
        histogram_add(&all, &self->counts.latency[op][succeeded]);
    return all;
}

static void note_failure(cell *self, exit_status status, const char *cause) {
    if (!self->failure)
        self->failure = copy_string(cause);
    if (status != STATUS_FAILED || !self->who.algorithm->flaw)
        self->status = worse_status(self->status, status);
}

static void note_measurement(cell *self, const measurement *found) {
    double operations = (double)found->counts.operations;
    ARRAY_PUSH(&self->rates, operations / found->seconds);
    ARRAY_PUSH(&self->cpu_costs, found->cpu_seconds / operations);
    tally_add(&self->counts, &found->counts);
    self->node_bytes = found->node_bytes > self->node_bytes ? found->node_bytes : self->node_bytes;
    self->unpinned |= !found->pinned;
    self->starved |=
        self->threads == 1 && found->cpu_seconds < FAIR_SHARE_OF_A_CORE * found->seconds;
    if (found->contents_match)
        return;
    problem why;
    problem_set(&why, "the contents do not match the successful updates: ");
    if (found->found_keys == found->expected_keys)
        problem_set(&why, "%sthe number of keys is right, but not the keys", why.message);
    else
        problem_set(&why, "%s%" PRId64 " keys instead of %" PRId64, why.message, found->found_keys,
                    found->expected_keys);
    note_failure(self, STATUS_FAILED, why.message);
}

static void run_cell(const experiment *whole, const panel *within, cell *self, unsigned repeat) {
    trial plan = whole->common;
    plan.code = self->who.code;
    plan.reclaim = scheme_for(&self->who, self->threads);
    plan.threads = self->threads;
    plan.range = within->range;
    plan.update_percent = within->update_percent;
    plan.seed += repeat;
    measurement found;
    problem why;
    child_end end = measure(&plan, &whole->times, &found, &why);
    if (end == CHILD_FINISHED)
        note_measurement(self, &found);
    else if (end == CHILD_CRASHED || end == CHILD_DEADLOCKED)
        note_failure(self, STATUS_FAILED, why.message);
    else if (end != CHILD_STOPPED)
        note_failure(self, STATUS_NO_ANSWER, why.message);
}

/* The runs of one cell are as far apart as can be, and each repetition starts one cell later, so
 * that a drift in the machine's speed falls on all algorithms alike. */
exit_status run_experiment(experiment *self) {
    double runs = 0, done = 0;
    ARRAY_EACH(each, &self->panels)
        runs += (double)each->cells.count * self->repeats;
    exit_status status = STATUS_FINE;
    for (unsigned repeat = 0; repeat < self->repeats; repeat++) {
        ARRAY_EACH(each, &self->panels) {
            for (size_t i = 0; i < each->cells.count && !stop_requested(); i++) {
                cell *next = &each->cells.items[(i + repeat) % each->cells.count];
                progress_show(done++ / runs, "measuring %s", next->who.label);
                if (!next->failure)
                    run_cell(self, each, next, repeat);
                status = worse_status(status, next->status);
            }
        }
    }
    progress_end();
    self->cut_short = stop_requested();
    return worse_status(status, self->cut_short ? STATUS_NO_ANSWER : STATUS_FINE);
}

bool was_disturbed(const experiment *self) {
    ARRAY_EACH(each, &self->panels)
        ARRAY_EACH(one, &each->cells)
            if (one->starved)
                return true;
    return false;
}

void experiment_free(experiment *self) {
    ARRAY_EACH(each, &self->panels) {
        ARRAY_EACH(one, &each->cells) {
            ARRAY_FREE(&one->rates);
            ARRAY_FREE(&one->cpu_costs);
            free(one->failure);
        }
        ARRAY_FREE(&each->cells);
    }
    ARRAY_FREE(&self->panels);
}
