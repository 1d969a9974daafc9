#include "native/cost_model.h"

#include <assert.h>
#include <string.h>

#include "base/parallel.h"
#include "engine/registry.h"

enum { ELEMENTS_A_LINE = 8, WARM_UP_OPERATIONS = 20, MAX_IDLE_STEPS = 20000000 };
#define NEVER UINT64_MAX

typedef unsigned __int128 core_set;

typedef struct {
    core_set holders;
    uint64_t busy_until;
} cache_line;

typedef struct {
    uint64_t clock;
    rng random;
    int64_t lock_node; /* of the lock that it waits for */
    symbol lock_field;
} modelled_core;

typedef struct {
    machine *simulator;
    const workload *load;
    uint32_t threads;
    unsigned transfer;
    modelled_core cores[MAX_MODELLED_THREADS + 1];
    uint64_t due[MAX_MODELLED_THREADS + 1]; /* its clock, or NEVER if it cannot step */
    ARRAY(cache_line) lines;
    map line_numbers; /* from 1 */
    int64_t root;
    event stored; /* in this step, if it has a field */
    uint64_t stored_at;
    modelled_cost cost;
} cache_model;

/* A line that nobody has written yet is in every cache: the run starts warm. */
static cache_line *line_of(cache_model *self, const event *access) {
    const char *index = strchr(access->field, '[');
    uint64_t part = index ? strtoull(index + 1, NULL, 10) / ELEMENTS_A_LINE : 0;
    if (access->node == self->root)
        part = (uintptr_t)access->field;
    map_entry *entry = map_put(&self->line_numbers, hash_more((uint64_t)access->node, part));
    if (!entry->number) {
        ARRAY_PUSH(&self->lines,
                   (cache_line){~(core_set)0 >> (MAX_MODELLED_THREADS - self->threads), 0});
        entry->number = self->lines.count;
    }
    return &self->lines.items[entry->number - 1];
}

static void charge_access(cache_model *self, const event *access) {
    bool stores = access->kind != EV_READ;
    bool is_private =
        !heap_node_at(machine_heap(self->simulator), (uint32_t)access->node)->published;
    modelled_core *own = &self->cores[access->thread];
    core_set me = (core_set)1 << (access->thread - 1);
    cache_line *line = line_of(self, access);
    if (is_private || (stores ? line->holders == me : (line->holders & me) != 0)) {
        own->clock += HIT_NANOSECONDS;
    } else {
        self->cost.transfers++;
        own->clock =
            (own->clock > line->busy_until ? own->clock : line->busy_until) + self->transfer;
        line->busy_until = stores ? own->clock : line->busy_until;
    }
    line->holders = stores ? me : line->holders | me;
    if (stores && !is_private) {
        self->stored = *access;
        self->stored_at = own->clock;
    }
}

static void charge(void *context, const event *next) {
    cache_model *self = context;
    if (next->thread == 0)
        return;
    if (next->kind >= EV_READ && next->kind <= EV_TRYLOCK) {
        charge_access(self, next);
    } else if (next->kind == EV_RETURN) {
        self->cost.operations++;
        self->cores[next->thread].clock += CALL_NANOSECONDS;
    } else if (next->kind == EV_END_MODIFY) {
        self->cost.restarts += next->value.kind == VALUE_RESTART;
    }
}

static void begin_waiting(cache_model *self, uint32_t thread) {
    event next = machine_view(self->simulator, thread).next;
    self->cores[thread].lock_node = next.node;
    self->cores[thread].lock_field = next.field;
    self->due[thread] = NEVER;
    self->cost.lock_waits++;
}

/* Of those that the latest store has set free; or 0. */
static uint32_t longest_waiter(const cache_model *self) {
    uint32_t chosen = 0;
    for (uint32_t thread = 1; thread <= self->threads && self->stored.field; thread++) {
        const modelled_core *each = &self->cores[thread];
        if (self->due[thread] == NEVER && each->lock_node == self->stored.node &&
            each->lock_field == self->stored.field &&
            (!chosen || each->clock < self->cores[chosen].clock) &&
            machine_state(self->simulator, thread) != THREAD_BLOCKED)
            chosen = thread;
    }
    return chosen;
}

/* A waiter takes the lock at once, so that no newcomer gets in between. */
static bool step_and_hand_over(cache_model *self, uint32_t thread, problem *why) {
    while (thread) {
        self->stored.field = NULL;
        if (machine_step(self->simulator, thread) == STEP_FAULTED)
            return FAIL(why, "%s", machine_fault(self->simulator)->why.message);
        self->due[thread] = self->cores[thread].clock;
        thread = longest_waiter(self);
        if (self->cores[thread].clock < self->stored_at)
            self->cores[thread].clock = self->stored_at;
    }
    return true;
}

static uint32_t earliest(const cache_model *self) {
    uint32_t chosen = 0;
    uint64_t soonest = NEVER;
    for (uint32_t thread = 1; thread <= self->threads; thread++)
        if (self->due[thread] < soonest)
            soonest = self->due[chosen = thread];
    return chosen;
}

static void give_operation(cache_model *self, uint32_t thread) {
    const workload *load = self->load;
    set_call next = draw_operation(load->range, load->update_percent, &self->cores[thread].random);
    const cset_operation *codes = machine_setup(self->simulator)->algorithm->set_operations;
    machine_give(self->simulator, thread, (operation){&codes[next.op], next.key});
}

static bool take_turn(cache_model *self, uint32_t thread, problem *why) {
    thread_state state = machine_state(self->simulator, thread);
    if (state == THREAD_IDLE)
        give_operation(self, thread);
    if (state != THREAD_BLOCKED)
        return step_and_hand_over(self, thread, why);
    begin_waiting(self, thread);
    return true;
}

/* Goes on until so many more operations have ended, and counts afresh. No thread runs out of work,
 * since the last ones would have the structure to themselves. */
static bool run_for(cache_model *self, uint64_t operations, problem *why) {
    uint64_t start = self->due[earliest(self)], idle_steps = 0;
    self->cost = (modelled_cost){0};
    while (self->cost.operations < operations) {
        uint32_t thread = earliest(self);
        uint64_t before = self->cost.operations;
        if (!thread)
            return FAIL(why, "the threads deadlock");
        if (!take_turn(self, thread, why))
            return false;
        self->cost.nanoseconds = self->cores[thread].clock - start;
        idle_steps = self->cost.operations == before ? idle_steps + 1 : 0;
        if (idle_steps == MAX_IDLE_STEPS)
            return FAIL(why, "no operation ended in %d steps", MAX_IDLE_STEPS);
        if (stop_requested())
            return FAIL(why, "interrupted");
    }
    return true;
}

/* On a set that starts half full, after a warm-up. */
static bool model_coherence(const cset_algorithm *algorithm, const workload *load,
                            unsigned transfer_nanoseconds, modelled_cost *cost, problem *why) {
    assert(load->threads >= 1 && load->threads <= MAX_MODELLED_THREADS);
    cache_model self = {.load = load, .threads = load->threads, .transfer = transfer_nanoseconds};
    setup start = {.algorithm = algorithm,
                   .initial = half_of_range(algorithm->structure, load->range, load->seed)};
    self.simulator = machine_new(&start, (event_sink){charge, &self}, why);
    bool finished = false;
    if (self.simulator) {
        self.root = node_at(machine_root(self.simulator));
        for (uint32_t thread = 1; thread <= load->threads; thread++)
            self.cores[thread].random = rng_seeded(hash_more(load->seed, thread));
        finished = run_for(&self, (uint64_t)load->threads * WARM_UP_OPERATIONS, why) &&
                   run_for(&self, load->operations, why);
        machine_free(self.simulator);
    }
    *cost = self.cost;
    setup_free(&start);
    ARRAY_FREE(&self.lines);
    map_free(&self.line_numbers);
    return finished;
}

typedef struct {
    cost_table *table;
    native_progress *progress;
} fill_job;

static void fill_point(void *context, size_t index, unsigned worker) {
    (void)worker;
    const fill_job *job = context;
    cost_table *plan = job->table;
    cost_point *point = &plan->points.items[index];
    if (stop_requested())
        return;
    job->progress((double)index / (double)plan->points.count, "modelling");
    workload load = plan->load;
    load.threads = point->threads;
    problem why;
    point->known =
        model_coherence(point->algorithm, &load, plan->transfer_nanoseconds, &point->cost, &why);
    if (!point->known && !stop_requested())
        point->failure = copy_string(why.message);
}

bool cost_table_fill(cost_table *self, native_progress *progress) {
    parallel_for(self->points.count, core_count(), fill_point, &(fill_job){self, progress});
    ARRAY_EACH(point, &self->points)
        if (!point->known)
            return false;
    return true;
}

void cost_table_free(cost_table *self) {
    ARRAY_EACH(point, &self->points)
        free(point->failure);
    ARRAY_FREE(&self->points);
}

const cost_point *cost_point_at(const cost_table *self, const char *name, uint32_t threads) {
    ARRAY_EACH(point, &self->points)
        if (point->algorithm == algorithm_named(name) && point->threads == threads)
            return point->known ? point : NULL;
    return NULL;
}

double modelled_throughput(const cost_point *point) {
    return 1e9 * (double)point->cost.operations / (double)point->cost.nanoseconds;
}

const char *const reported_order[] = {"glock", "glock-free-search", "glock-version", "lazy",
                                      "fine"};

bool rank_reported_lists(const cost_table *self, uint32_t threads, list_ranking *ranking) {
    const cost_point **order = ranking->slowest_first;
    ranking->as_reported = true;
    for (size_t i = 0; i < REPORTED_LISTS; i++) {
        const cost_point *next = cost_point_at(self, reported_order[i], threads);
        if (!next)
            return false;
        size_t place = i;
        for (; place > 0 && modelled_throughput(order[place - 1]) > modelled_throughput(next);
             place--)
            order[place] = order[place - 1];
        order[place] = next;
        ranking->as_reported &= place == i;
    }
    return true;
}
