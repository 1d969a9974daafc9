/* A workload for real threads, and the threads that run it. */
#ifndef NATIVE_WORKERS_H
#define NATIVE_WORKERS_H

#include "native/thread.h"
#include "traces/event.h"

enum { MAX_NATIVE_RANGE = 1 << 24 };

typedef struct {
    const cset_algorithm *code; /* a set, in the build that `reclaim` needs */
    reclaim_scheme reclaim;
    unsigned threads;
    int64_t range;           /* keys are 1 to this */
    unsigned update_percent; /* inserts and deletes alike; the rest are searches */
    uint64_t seed;
    double patience; /* see run_in_child */
    bool pin;
} trial;

typedef struct {
    op_kind op;
    cset_key key;
} draw;

static inline draw draw_operation(int64_t range, unsigned update_percent, rng *random) {
    uint64_t bits = rng_next(random);
    uint64_t roll = (bits & UINT32_MAX) * 200 >> 32;
    return (draw){(op_kind)((roll >= update_percent) + (roll >= 2 * update_percent)),
                  1 + (cset_key)((bits >> 32) * (uint64_t)range >> 32)};
}

/* A random half of the range, in an order that builds the structure quickly and in its usual shape.
 * The caller frees it. */
key_list half_of_range(cset_structure structure, int64_t range, uint64_t seed);

/* The rest is for the child process. */

typedef struct {
    const cset_operation *operations;
    void *root;
} native_set;

static inline bool native_apply(native_set set, op_kind op, cset_key key) {
    bool result = set.operations[op].run(set.root, key).number;
    native_rest();
    return result;
}

native_set workers_build(const trial *plan, const key_list *initial, bool jitter);

typedef struct workers workers;
typedef void workers_task(void *context, unsigned thread);
/* Returns once all threads, numbered from 1, are about to begin the task. */
workers *workers_start(const trial *plan, workers_task *task, void *context);
/* Waits for them, and tells whether each had been pinned to a core. */
bool workers_finish(workers *self);

#endif
