#include "native/workers.h"

#include <assert.h>
#include <pthread.h>
#include <sched.h>
#include <string.h>

#include "base/parallel.h"
#include "engine/registry.h"
#include "native/runtime/reclamation.h"

enum { STACK_BYTES = 8 << 20 };

typedef struct {
    workers *workers;
    unsigned index;
    bool pinned;
    pthread_t thread;
} worker_thread;

struct workers {
    const trial *plan;
    workers_task *task;
    void *context;
    _Atomic unsigned ready;
    worker_thread each[];
};

static const cset_operation *operations_of(const native_algorithm *subject) {
    static cset_operation rows[WORKLOAD_OPERATIONS];
    const spec *kind = object_spec(subject->algorithm);
    for (size_t row = 0; kind && row < kind->operation_count; row++) {
        const cset_operation *code = operation_named(subject->code, kind->operations[row].name);
        rows[row] = code ? *code : (cset_operation){0};
    }
    return kind ? rows : subject->code->set_operations;
}

native_object workers_build(const trial *plan, const key_list *initial, bool jitter) {
    assert(plan->threads >= 1 && plan->threads <= MAX_NATIVE_THREADS);
    reclaim_scheme reclaim = scheme_for(plan->subject, plan->threads);
    native_run = (native_settings){reclaim, plan->threads, plan->threads > core_count(), false};
    /* As in the simulator it comes after the last thread, if there is room. It runs only alone. */
    bool has_room = threads_for(plan->subject->algorithm, plan->threads + 1) > plan->threads;
    cset_self.id = has_room ? (int)plan->threads : 0;
    native_join(0);
    native_object set = {operations_of(plan->subject), plan->subject->code->create()};
    if (reclaim == RECLAIM_REFCOUNT)
        counted_keep(set.root);
    native_quiesce();
    ARRAY_EACH(key, initial) {
        native_apply(set, OP_INSERT, *key);
        native_beat();
    }
    native_leave();
    native_run.jitter = jitter;
    return set;
}

bool workers_find_key(native_object set, cset_key key, bool *stuck) {
    bool present = native_apply(set, OP_SEARCH, key);
    if (present && stuck)
        *stuck |= !native_apply(set, OP_DELETE, key);
    native_beat();
    return present;
}

/* To the cores that the process may use, in turn. */
static bool pin_to_core(unsigned turn) {
#ifdef __linux__
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) != 0)
        return false;
    int skip = (int)(turn % (unsigned)CPU_COUNT(&cores)), core = 0;
    while (!CPU_ISSET(core, &cores) || skip-- > 0)
        core++;
    CPU_ZERO(&cores);
    CPU_SET(core, &cores);
    return sched_setaffinity(0, sizeof cores, &cores) == 0;
#else
    (void)turn;
    return false;
#endif
}

static void await_all(workers *self) {
    while (atomic_load_explicit(&self->ready, memory_order_relaxed) < self->plan->threads)
        native_pause();
    native_self.pauses = 0;
}

static void *serve(void *argument) {
    worker_thread *self = argument;
    self->pinned = self->workers->plan->pin && pin_to_core(self->index - 1);
    cset_self.id = (int)self->index - 1;
    native_join(self->index);
    native_self.jitter = rng_seeded(self->workers->plan->seed + self->index);
    native_beat();
    atomic_fetch_add_explicit(&self->workers->ready, 1, memory_order_relaxed);
    await_all(self->workers);
    self->workers->task(self->workers->context, self->index);
    native_leave();
    return NULL;
}

workers *workers_start(const trial *plan, workers_task *task, void *context) {
    workers *self = allocate(1, sizeof *self + plan->threads * sizeof(worker_thread));
    *self = (workers){.plan = plan, .task = task, .context = context};
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    for (unsigned i = 0; i < plan->threads; i++) {
        self->each[i] = (worker_thread){.workers = self, .index = i + 1};
        int error = pthread_create(&self->each[i].thread, &attributes, serve, &self->each[i]);
        if (error)
            child_give_up("cannot start thread %u: %s", i + 1, strerror(error));
    }
    pthread_attr_destroy(&attributes);
    await_all(self);
    return self;
}

bool workers_finish(workers *self) {
    bool pinned = true;
    for (unsigned i = 0; i < self->plan->threads; i++) {
        pthread_join(self->each[i].thread, NULL);
        pinned &= self->each[i].pinned;
    }
    free(self);
    return pinned;
}
