/* Audits algorithms by a small exhaustive search and many seeded random workloads, on all cores.
 * The reports are the same for any number of cores. What SP1-SP10 do not apply to gets one `verify`
 * instead, whose follow-up makes its random runs. */
#ifndef EXPLORE_COMPARE_H
#define EXPLORE_COMPARE_H

#include "base/text.h"
#include "engine/setup.h"
#include "report/report.h"

typedef struct {
    const cset_algorithm *algorithm; /* it has a specification */
    const char *use_as;              /* the name or path that `use` takes */
} comparison_subject;

typedef struct {
    const comparison_subject *subjects;
    size_t subject_count;
    bool exhaustive; /* also all schedules of 2 threads × 1 operation on 3 keys */
    uint64_t runs;   /* of each subject */
    uint64_t seed;   /* of the first run; the others count on from it */
    unsigned jobs;
    phase_source phases;
    bool has_model; /* else each subject runs under its usual one */
    memory_model model;
    void (*progress)(double done); /* called from any thread; may be NULL */
} comparison;

/* The columns of its row, beside those that every search checks. */
property_set compared_properties(const cset_algorithm *algorithm);

/* Adds a report for each subject, in order, with a replay line for each violation. After
 * request_stop they cover the runs that were finished. False if an algorithm cannot build its
 * structure, or records what no trace may hold. */
bool compare_algorithms(const comparison *plan, report *results, problem *why);

#endif
