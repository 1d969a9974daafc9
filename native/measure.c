#include "native/measure.h"

#include <errno.h>
#include <time.h>

#include "native/object_calls.h"
#include "native/runtime/pool.h"

#define NANOSECONDS 1000000000

typedef enum { WARMING_UP, MEASURING, OVER } stage;

enum { MAX_EXTRA_MILLISECONDS = 1000 };

/* A set of keys as two sums, so that keeping track takes no cache from the structure. */
typedef struct {
    int64_t size;
    uint64_t hash;
} checksum;

typedef struct {
    operation_counts counts;
    checksum change;
    rng random;
    object_caller caller;
    uint64_t node_bytes;
} measured_thread;

typedef struct {
    _Alignas(CSET_CACHE_LINE) _Atomic stage now;
    _Atomic unsigned measuring; /* threads that have seen that stage */
    const trial *plan;
    const timing *times;
    native_object set;
    measured_thread *workers;
    measurement *result;
    const spec *kind; /* NULL for a set */
    /* What a lock guards: its holder adds one, with a load and a store. */
    _Alignas(CSET_CACHE_LINE) _Atomic int64_t guarded;
} timed_run;

void operation_counts_add(operation_counts *self, const operation_counts *more) {
    self->operations += more->operations;
    self->restarts += more->restarts;
    self->failed_cas += more->failed_cas;
    for (op_kind op = 0; op < WORKLOAD_OPERATIONS; op++)
        for (int result = 0; result < 2; result++)
            histogram_add(&self->latency[op][result], &more->latency[op][result]);
}

static inline void checksum_add(checksum *self, cset_key key, int64_t times) {
    self->size += times;
    self->hash += (uint64_t)times * hash_word((uint64_t)key);
}

static uint64_t nanoseconds_on(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * NANOSECONDS + (uint64_t)now.tv_nsec;
}

static bool apply_timed(native_object set, set_call next, operation_counts *counts) {
    native_beat();
    uint64_t start = nanoseconds_on(CLOCK_MONOTONIC);
    bool result = native_apply(set, next.op, next.key);
    histogram_count(&counts->latency[next.op][result], nanoseconds_on(CLOCK_MONOTONIC) - start);
    return result;
}

/* The loop that is measured. It works on copies, which stay in registers. */
static void work_through(stage current, timed_run *self, measured_thread *own) {
    const native_object set = self->set;
    const int64_t range = self->plan->range;
    const unsigned update_percent = self->plan->update_percent;
    rng random = own->random;
    checksum change = own->change;
    uint64_t done = 0, next_sample = 0;
    do {
        set_call next = draw_operation(range, update_percent, &random);
        bool result;
        if (__builtin_expect(done++ == next_sample, 0)) {
            next_sample += self->times->sample_every;
            result = apply_timed(set, next, &own->counts);
        } else {
            result = native_apply(set, next.op, next.key);
        }
        checksum_add(&change, next.key, size_change(next.op, result));
    } while (atomic_load_explicit(&self->now, memory_order_relaxed) == current);
    own->random = random;
    own->change = change;
    own->counts.operations = done;
}

static void note_call(timed_run *self, set_call made, cset_result result, checksum *change) {
    bool adds = (int)made.op == ADD_VALUE;
    if (!holds_values(self->kind))
        change->size += adds;
    else if (result.kind != CSET_RESULT_EMPTY)
        checksum_add(change, adds ? made.key : result.number, adds ? 1 : -1);
    if (self->kind->in_rounds && adds) {
        int64_t before = atomic_load_explicit(&self->guarded, memory_order_relaxed);
        atomic_store_explicit(&self->guarded, before + 1, memory_order_relaxed);
    }
}

/* The same for another object. An odd gap between samples lets both calls of a pair be timed. */
static void work_on_object(stage current, timed_run *self, measured_thread *own) {
    object_caller caller = own->caller;
    checksum change = own->change;
    uint64_t done = 0, next_sample = 0;
    do {
        set_call next = object_next_call(&caller, UINT32_MAX);
        bool is_timed = done++ == next_sample;
        uint64_t start = is_timed ? nanoseconds_on(CLOCK_MONOTONIC) : 0;
        cset_result result = object_call(self->kind, self->set, next);
        native_quiesce();
        if (is_timed) {
            histogram_count(&own->counts.latency[next.op][result.kind != CSET_RESULT_EMPTY],
                            nanoseconds_on(CLOCK_MONOTONIC) - start);
            next_sample += self->times->sample_every | 1;
            native_beat();
        }
        native_end_wait();
        note_call(self, next, result, &change);
    } while (caller.surplus || atomic_load_explicit(&self->now, memory_order_relaxed) == current);
    own->caller = caller;
    own->change = change;
    own->counts.operations = done;
}

static void work(void *context, unsigned thread) {
    timed_run *self = context;
    measured_thread *own = &self->workers[thread - 1];
    own->random = rng_seeded(hash_more(self->plan->seed, thread));
    if (self->kind)
        own->caller = object_caller_new(self->plan, self->set, thread, true);
    void (*loop)(stage, timed_run *, measured_thread *) =
        self->kind ? work_on_object : work_through;
    loop(WARMING_UP, self, own);
    own->counts = (operation_counts){0};
    cset_self.restarts = cset_self.failed_cas = 0;
    atomic_fetch_add_explicit(&self->measuring, 1, memory_order_relaxed);
    loop(MEASURING, self, own);
    own->counts.restarts = cset_self.restarts;
    own->counts.failed_cas = cset_self.failed_cas;
    own->node_bytes = pool_fresh_bytes();
}

static void sleep_for(double seconds) {
    struct timespec left = {(time_t)seconds, 0};
    left.tv_nsec = (long)((seconds - (double)left.tv_sec) * NANOSECONDS);
    while (nanosleep(&left, &left) != 0 && errno == EINTR)
        continue;
}

/* On an oversubscribed or busy machine a short run can pass before a thread gets a core at all. */
static void let_all_take_part(timed_run *self) {
    for (int extra = 0; extra < MAX_EXTRA_MILLISECONDS; extra++) {
        if (atomic_load_explicit(&self->measuring, memory_order_relaxed) == self->plan->threads)
            return;
        sleep_for(0.001);
    }
}

static void time_workers(timed_run *self) {
    workers *threads = workers_start(self->plan, work, self);
    sleep_for(self->times->warm_up);
    uint64_t cpu = nanoseconds_on(CLOCK_PROCESS_CPUTIME_ID), wall = nanoseconds_on(CLOCK_MONOTONIC);
    atomic_store_explicit(&self->now, MEASURING, memory_order_relaxed);
    sleep_for(self->times->seconds);
    let_all_take_part(self);
    atomic_store_explicit(&self->now, OVER, memory_order_relaxed);
    self->result->seconds = (double)(nanoseconds_on(CLOCK_MONOTONIC) - wall) / NANOSECONDS;
    self->result->pinned = workers_finish(threads);
    self->result->cpu_seconds =
        (double)(nanoseconds_on(CLOCK_PROCESS_CPUTIME_ID) - cpu) / NANOSECONDS;
}

static checksum read_object(timed_run *self) {
    checksum found = {.size = atomic_load(&self->guarded)};
    key_list left = object_contents(self->kind, self->set, self->plan->threads);
    ARRAY_EACH(value, &left) {
        if (holds_values(self->kind))
            checksum_add(&found, *value, 1);
        else
            found.size = *value;
    }
    ARRAY_FREE(&left);
    return found;
}

/* Empties the set from the smallest key up, which takes a list one step a key. */
static void check_contents(timed_run *self, checksum expected) {
    native_join(0);
    checksum found = self->kind ? read_object(self) : (checksum){0};
    bool stuck = false;
    for (cset_key key = 1; !self->kind && key <= self->plan->range; key++)
        checksum_add(&found, key, workers_find_key(self->set, key, &stuck));
    self->result->expected_keys = expected.size;
    self->result->found_keys = found.size;
    self->result->contents_match =
        !stuck && found.size == expected.size && found.hash == expected.hash;
}

static void measure_in_child(void *context) {
    timed_run *self = context;
    const trial *plan = self->plan;
    key_list initial = {0};
    self->kind = object_spec(plan->subject->algorithm);
    if (!self->kind)
        initial = half_of_range(plan->subject->code->structure, plan->range, plan->seed);
    self->set = workers_build(plan, &initial, false);
    self->workers = allocate(plan->threads, sizeof(measured_thread));
    self->result->node_bytes = pool_fresh_bytes();
    time_workers(self);

    checksum expected = {0};
    ARRAY_EACH(key, &initial)
        checksum_add(&expected, *key, 1);
    for (const measured_thread *each = self->workers; each < self->workers + plan->threads;
         each++) {
        operation_counts_add(&self->result->counts, &each->counts);
        self->result->node_bytes += each->node_bytes;
        expected.size += each->change.size;
        expected.hash += each->change.hash;
    }
    check_contents(self, expected);
}

child_end measure(const trial *plan, const timing *times, measurement *result, problem *why) {
    timed_run self = {.plan = plan, .times = times, .result = share_memory(sizeof *result)};
    child_end end = run_in_child(measure_in_child, &self, plan->threads, plan->timeout, why);
    *result = *self.result;
    unshare_memory(self.result, sizeof *result);
    return end;
}
