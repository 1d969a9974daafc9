/* A model of what an algorithm would cost on many cores. It is no measurement.
 *
 * Each simulated thread has a core, a clock and a boundless cache, and the one with the earliest
 * clock steps next. A node is a cache line; each field of the root has its own, and an array takes
 * one for every eight elements. Reading a line that another core has written since, or storing to
 * one that another core holds, is a transfer. Stores transfer a line one after another. A lock goes
 * to whoever has waited longest, and waiting causes no traffic, as with an MCS lock. */
#ifndef NATIVE_COST_MODEL_H
#define NATIVE_COST_MODEL_H

#include "engine/replay/workload.h"
#include "native/workers.h"

enum { MAX_MODELLED_THREADS = 128, HIT_NANOSECONDS = 2, CALL_NANOSECONDS = 10 };

typedef struct {
    uint64_t operations, transfers, lock_waits, restarts;
    uint64_t nanoseconds;
} modelled_cost;

/* One algorithm at one number of threads. */
typedef struct {
    const cset_algorithm *algorithm;
    uint32_t threads;
    modelled_cost cost;
    bool known;
    char *failure; /* or NULL; a point that was interrupted is just not known */
} cost_point;

typedef struct {
    workload load; /* `operations` is for all threads together, and `threads` is the most */
    unsigned transfer_nanoseconds;
    ARRAY(cost_point) points; /* by algorithm, then by number of threads */
} cost_table;

/* Works out every point, on all cores, and tells whether each is known. A point fails if its run
 * faults or deadlocks. */
bool cost_table_fill(cost_table *self, native_progress *progress);
void cost_table_free(cost_table *self);

/* NULL unless it is known. */
const cost_point *cost_point_at(const cost_table *self, const char *name, uint32_t threads);
/* Operations a second. */
double modelled_throughput(const cost_point *point);

/* The lists of the SP report's Fig. 7.2, slowest first, as its section 7.1 describes them. */
enum { REPORTED_LISTS = 5 };
extern const char *const reported_order[REPORTED_LISTS];

typedef struct {
    const cost_point *slowest_first[REPORTED_LISTS];
    bool as_reported;
} list_ranking;
/* False unless all of those lists are known at that number of threads. */
bool rank_reported_lists(const cost_table *self, uint32_t threads, list_ranking *ranking);

#endif
