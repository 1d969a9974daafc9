/* One seeded random workload, run and audited. */
#ifndef EXPLORE_RANDOM_WORKLOAD_H
#define EXPLORE_RANDOM_WORKLOAD_H

#include "engine/replay/workload.h"
#include "report/report.h"

typedef enum {
    RANDOM_RUN_AUDITED, /* or stopped, and then nothing is added */
    RANDOM_RUN_ENDLESS, /* audited as far as it went */
    RANDOM_RUN_REFUSED, /* the structure cannot be built, or its trace is not well formed */
} random_run_ending;

/* Adds its verdicts to `into`, each witness with a replay line. The seed picks the initial keys. */
random_run_ending audit_random_run(setup empty, workload load, algorithm_report *into,
                                   problem *why);

/* False if the auditor refuses one of a few small runs, as it does for a misplaced phase mark. A
 * search of such code could confirm nothing that it found. */
bool check_auditable(const cset_algorithm *algorithm, problem *why);

#endif
