/* The stress test of one algorithm: rounds on real threads, each recorded and checked. */
#ifndef CLI_BENCH_ROUNDS_H
#define CLI_BENCH_ROUNDS_H

#include "cli/bench/contender.h"

typedef struct {
    trial common; /* with a range of 0, rounds take small ranges in turn */
    uint32_t operations;
    uint64_t rounds; /* the most, or 0 for no limit */
    double seconds;
    const char *save; /* where the last round's history goes, or NULL */
} stress_plan;

/* Stops at the first round that fails. Always fills `result`; false if it could not save. */
bool stress_rounds(const stress_plan *plan, const contender *who, algorithm_report *result,
                   problem *why);

#endif
