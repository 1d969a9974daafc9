#include "native/workers.h"

#include <pthread.h>
#include <sched.h>
#include <string.h>

#include "base/parallel.h"
#include "native/schemes.h"

enum { STACK_BYTES = 8 << 20 };

typedef struct {
    workers *workers;
    unsigned index;
    bool pinned;
    pthread_t thread;
} member;

struct workers {
    const trial *plan;
    workers_task *task;
    void *context;
    _Atomic unsigned ready;
    member members[];
};

key_list half_of_range(cset_structure structure, int64_t range, uint64_t seed) {
    rng random = rng_seeded(seed);
    key_list keys = {0};
    for (int64_t key = range; key > 0; key--)
        if (rng_below(&random, (uint64_t)key) < (uint64_t)range / 2 - keys.count)
            ARRAY_PUSH(&keys, key);
    for (size_t left = keys.count; left > 1 && !structures[structure].is_chain; left--) {
        int64_t *chosen = &keys.items[rng_below(&random, left)], last = keys.items[left - 1];
        keys.items[left - 1] = *chosen;
        *chosen = last;
    }
    return keys;
}

native_set workers_build(const trial *plan, const key_list *initial, bool jitter) {
    native_run =
        (native_settings){plan->reclaim, plan->threads, plan->threads > core_count(), false};
    native_join(0);
    native_set set = {plan->code->set_operations, plan->code->create()};
    if (plan->reclaim == RECLAIM_REFCOUNT)
        counted_keep(set.root);
    native_rest();
    ARRAY_EACH(key, initial) {
        native_apply(set, OP_INSERT, *key);
        native_beat();
    }
    native_leave();
    native_run.jitter = jitter;
    return set;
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
    member *self = argument;
    self->pinned = self->workers->plan->pin && pin_to_core(self->index - 1);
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
    workers *self = allocate(1, sizeof *self + plan->threads * sizeof(member));
    *self = (workers){.plan = plan, .task = task, .context = context};
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    for (unsigned i = 0; i < plan->threads; i++) {
        self->members[i] = (member){.workers = self, .index = i + 1};
        int error = pthread_create(&self->members[i].thread, &attributes, serve, &self->members[i]);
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
        pthread_join(self->members[i].thread, NULL);
        pinned &= self->members[i].pinned;
    }
    free(self);
    return pinned;
}
