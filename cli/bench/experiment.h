/* What `bench` measures: for each workload, each algorithm at each number of threads. */
#ifndef CLI_BENCH_EXPERIMENT_H
#define CLI_BENCH_EXPERIMENT_H

#include "cli/bench/contender.h"
#include "native/measure.h"

typedef enum { SHOW_THROUGHPUT, SHOW_CPU_TIME, SHOW_LATENCY } emphasis;

typedef ARRAY(double) sample_list;

typedef struct {
    contender who;
    unsigned threads;
    bool asked_for; /* if not, it is there only as a baseline */

    /* Of the runs so far. */
    sample_list rates;     /* operations a second */
    sample_list cpu_costs; /* CPU seconds an operation */
    tally counts;
    uint64_t node_bytes; /* the most */
    bool unpinned;
    bool starved;  /* other work took part of its core */
    char *failure; /* the first, or NULL */
    exit_status status;
} cell;

typedef struct {
    int64_t range;
    unsigned update_percent;
    ARRAY(cell) cells; /* by number of threads, then by algorithm */
} panel;

typedef struct {
    const char *preset, *title; /* or NULL */
    emphasis shows;
    trial common;
    timing times;
    unsigned repeats;
    ARRAY(panel) panels;
    bool cut_short;
} experiment;

bool read_experiment(const session *current, const arguments *given, experiment *self,
                     problem *why);
/* Until it is done or stop_requested. */
exit_status run_experiment(experiment *self);
void experiment_free(experiment *self);

/* Whether other work took part of the cores during some run. */
bool was_disturbed(const experiment *self);

/* The sequential algorithm of that structure. */
const cset_algorithm *baseline_algorithm(cset_structure structure);
/* The cell where it runs on one thread, or NULL. */
const cell *baseline_cell(const panel *within, cset_structure structure);

typedef struct {
    double median, least, most;
} summary;
/* Zeroed if there is no sample. */
summary summarize(const sample_list *samples);

static inline bool is_shown(const cell *self) {
    return self->asked_for && (self->rates.count || self->failure);
}
/* 0 if either is unknown. */
double ratio_to_baseline(const panel *within, const cell *self);
double per_operation(const cell *self, uint64_t count);
/* Of all operations with that result. */
histogram latency_of(const cell *self, bool succeeded);

#endif
