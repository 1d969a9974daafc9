/* The real threads of one run. Thread 0 builds the set, threads 1 and up run a task on it, and
 * thread 0 then looks at what is left. All of this happens in a child process: see runtime/child.h.
 */
#ifndef NATIVE_WORKERS_H
#define NATIVE_WORKERS_H

#include <assert.h>

#include "native/catalog.h"
#include "native/runtime/thread.h"
#include "native/workload.h"

enum { MAX_NATIVE_RANGE = 1 << 24 };

/* The settings of one run. */
typedef struct {
    const native_algorithm *subject;
    unsigned threads;
    int64_t range;           /* keys are 1 to this; the most values of a queue or a stack */
    unsigned update_percent; /* inserts and deletes alike; the rest are searches */
    uint64_t seed;
    double timeout; /* see run_in_child */
    bool pin;
} trial;

/* For work that lasts; `done` runs from 0 to 1. It may be called from several threads at once. */
typedef void native_progress(double done, const char *format, ...) PRINTF_LIKE(2, 3);

/* The rest is for the child process. */

typedef struct {
    const cset_operation *operations; /* in the order of its specification's */
    void *root;
} native_object;

static inline bool native_apply(native_object set, op_kind op, cset_key key) {
    assert(set.operations[op].run);
    bool result = set.operations[op].run(set.root, key).number;
    native_quiesce();
    return result;
}

native_object workers_build(const trial *plan, const key_list *initial, bool jitter);
/* Whether the key is in the set after the run. Unless `stuck` is NULL, it also deletes the key, and
 * sets `stuck` if that fails. */
bool workers_find_key(native_object set, cset_key key, bool *stuck);

typedef struct workers workers;
typedef void workers_task(void *context, unsigned thread);
/* Returns once all threads, numbered from 1, are about to begin the task. */
workers *workers_start(const trial *plan, workers_task *task, void *context);
/* Waits for them, and tells whether each had been pinned to a core. */
bool workers_finish(workers *self);

#endif
