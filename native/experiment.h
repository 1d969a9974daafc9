/* What `bench` measures: for each workload, each algorithm at each number of threads.
 *
 * Each such point is run several times, and its figure is the median. Absolute figures say little
 * about another machine, so each is also given as a ratio to a baseline: the sequential code of the
 * same structure on one thread, measured in the same experiment. Only sets have one.
 *
 * A point that fails is not run again. Wrong contents, a crash or a deadlock are a violation,
 * unless the algorithm is broken on purpose. */
#ifndef NATIVE_EXPERIMENT_H
#define NATIVE_EXPERIMENT_H

#include "native/measure.h"
#include "report/report.h"

typedef enum { SHOW_THROUGHPUT, SHOW_CPU_TIME, SHOW_LATENCY } bench_metric;

typedef ARRAY(double) sample_list;

/* One algorithm at one number of threads. */
typedef struct {
    native_algorithm subject;
    unsigned threads;
    bool asked_for; /* if not, it is there only as a baseline */

    /* Of the runs so far. */
    sample_list rates;     /* operations a second */
    sample_list cpu_costs; /* CPU seconds an operation */
    operation_counts counts;
    uint64_t node_bytes; /* the most */
    bool unpinned;
    char *failure;   /* the first, or NULL */
    verdict outcome; /* UNKNOWN if a run gave up; VIOLATED if a correct algorithm failed */
} bench_point;

typedef struct {
    int64_t range;
    unsigned update_percent;
    ARRAY(bench_point) points; /* by number of threads, then by algorithm */
} bench_workload;

typedef struct {
    const char *preset, *title; /* or NULL */
    const spec *kind;           /* of all its algorithms; NULL if they are sets */
    bench_metric shows;
    trial common;
    timing times;
    unsigned repeats;
    ARRAY(bench_workload) workloads;
    bool cut_short;
    /* Of some point: */
    bool failed, unpinned;
    bool oversubscribed; /* its threads outnumber the cores */
    bool disturbed;      /* other work took part of its core */
} experiment;

/* Adds a point for each algorithm at that number of threads, if it has room for them. */
void workload_add_points(bench_workload *to, const native_algorithm_list *algorithms,
                         unsigned threads);
/* Takes the workload, and adds to it the baselines that its points lack. */
void experiment_add(experiment *self, bench_workload next);
/* Until it is done or stop_requested. Gives the worst outcome, and at best UNKNOWN if cut short. */
verdict run_experiment(experiment *self, native_progress *progress);
void experiment_free(experiment *self);

/* Where the structure's sequential algorithm runs on one thread, or NULL. */
const bench_point *baseline_point(const bench_workload *within, cset_structure structure);

typedef struct {
    double median, least, most;
} sample_summary;
/* Zeroed if there is no sample. */
sample_summary summarize(const sample_list *samples);

static inline bool is_shown(const bench_point *self) {
    return self->asked_for && (self->rates.count || self->failure);
}
/* 0 if either is unknown. */
double ratio_to_baseline(const bench_workload *within, const bench_point *self);
double per_operation(const bench_point *self, uint64_t count);
/* Of all operations with that result. */
histogram latency_of(const bench_point *self, bool succeeded);

#endif
