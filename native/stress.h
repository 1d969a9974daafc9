/* The stress test: rounds on real threads, each recorded and checked for linearizability.
 *
 * A round starts from a fresh object with few keys or values, so that updates collide, and its
 * history goes to the checker that audits trace files. "Held" therefore speaks only of the
 * histories that occurred.
 *
 * A round that does not finish gets a second finding. A crash violates memory safety. If no
 * operation ends for the timeout and every thread waits for a lock, that violates deadlock-freedom.
 * Any other stall, and running out of memory or threads, proves nothing, and is unknown. */
#ifndef NATIVE_STRESS_H
#define NATIVE_STRESS_H

#include "native/workers.h"
#include "report/report.h"

typedef struct {
    trial common; /* with a range of 0, rounds take small ranges in turn */
    uint32_t operations;
    uint64_t rounds; /* the most, or 0 for no limit */
    double seconds;
    const char *save; /* where the last round's history goes, or NULL */
} stress_plan;

/* Stops at the first round that fails. Always fills `result`; false if it could not save. */
bool stress_test(const stress_plan *plan, const native_algorithm *subject, algorithm_report *result,
                 problem *why);

/* Linearizability, which for a lock is mutual exclusion. */
property_id stressed_property(const cset_algorithm *algorithm);
/* Whether every round finished, and had that property. */
bool stress_passed(const algorithm_report *result);

#endif
