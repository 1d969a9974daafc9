/* The papers' experiments, and what `bench` does without one. */
#ifndef CLI_BENCH_PRESETS_H
#define CLI_BENCH_PRESETS_H

#include "cli/bench/experiment.h"

/* The lists are as a user would type them. */
typedef struct {
    const char *name, *title;
    const char *algorithms;
    const char *ranges, *updates;
    const char *threads;      /* NULL: doubling, up to the cores */
    const char *reclaim;      /* may be NULL */
    const char *also_counted; /* algorithms that the first workload also runs with refcount */
    emphasis shows;
    unsigned sample_every;
    double seconds;
} preset;

/* The usual settings if `name` is NULL. */
const preset *preset_named(const char *name, problem *why);

#endif
