#include "explore/executions/sequential.h"

#include <assert.h>

#include "base/map.h"
#include "explore/scenario/scenario.h"

/* The budget, in actions of runs and nodes of states: about 100 MB. */
enum { MAX_KEPT = 500000 };

struct sequential {
    bool exact, over_budget;
    ARRAY(traced_machine *) states;
    map by_hash, runs;
    traced_pool spares;
    program updates;
    size_t tried; /* by sequential_reaches: of each state, each update */
    size_t kept;
};

uint64_t hash_operation(operation op) {
    return hash_more((uintptr_t)op.code, (uint64_t)op.key);
}

uint64_t hash_operations(const program *all) {
    uint64_t hash = 0;
    ARRAY_EACH(op, all)
        hash = hash_more(hash, hash_operation(*op));
    return hash;
}

void add_spare_keys(key_list *keys, size_t count) {
    sort_keys(keys);
    size_t wanted = keys->count + count;
    for (int64_t key = 1; keys->count < wanted; key++) {
        ARRAY_PUSH(keys, key);
        sort_keys(keys);
    }
}

/* What is not in the heap, a held lock or whose variables a node has, must not differ. */
static bool is_told_by_heap(const machine *simulator) {
    const shared_memory *memory = machine_memory(simulator);
    const cset_algorithm *algorithm = machine_setup(simulator)->algorithm;
    return !memory->writers.count && !memory->readers.count && !algorithm->thread_state &&
           !algorithm->plain;
}

/* Takes the machine, and gives the number of its state. */
static uint32_t intern_state(sequential *self, traced_machine *reached) {
    const machine *simulator = reached->simulator;
    const heap *memory = machine_heap(simulator);
    if (!self->exact || is_told_by_heap(simulator)) {
        map_entry *known =
            map_put(&self->by_hash, self->exact ? hash_named_heap(&reached->names, memory)
                                                : hash_heap_shape(memory, machine_root(simulator)));
        if (known->number) {
            traced_pool_put(&self->spares, reached);
            return (uint32_t)known->number - 1;
        }
        known->number = self->states.count + 1;
    }
    self->kept += memory->nodes.count;
    ARRAY_PUSH(&self->states, reached);
    return (uint32_t)self->states.count - 1;
}

sequential *sequential_new(const setup *start, const key_list *keys) {
    problem ignored;
    traced_machine *first = traced_new(start, &ignored);
    if (!first)
        return NULL;
    sequential *self = allocate(1, sizeof *self);
    self->exact = !keys;
    if (keys)
        self->updates = possible_operations(start->algorithm, keys, false);
    intern_state(self, first);
    return self;
}

void sequential_free(sequential *self) {
    if (!self)
        return;
    ARRAY_EACH(state, &self->states)
        traced_free(*state);
    ARRAY_FREE(&self->states);
    MAP_EACH(entry, &self->runs) {
        call_free(&((solo_run *)entry->pointer)->done);
        free(entry->pointer);
    }
    traced_pool_free(&self->spares);
    map_free(&self->runs);
    map_free(&self->by_hash);
    ARRAY_FREE(&self->updates);
    free(self);
}

const solo_run *sequential_run(sequential *self, uint32_t state, operation op, uint32_t creator) {
    assert(state < self->states.count);
    /* A state comes after all those on the way to it, so its number is an id not yet in use. */
    creator = self->exact && !op.code->read_only ? creator : state + 1;
    uint64_t key = hash_more(hash_more(state, creator), hash_operation(op));
    const map_entry *known = map_find(&self->runs, key);
    if (known)
        return known->pointer;
    self->over_budget = self->kept > MAX_KEPT;
    if (self->over_budget)
        return NULL;
    solo_run *run = allocate(1, sizeof *run);
    traced_machine *alone = traced_pool_copy(&self->spares, self->states.items[state]);
    run->target = state;
    if (traced_call(alone, op, creator, &run->done) && !op.code->read_only)
        run->target = intern_state(self, alone);
    else
        traced_pool_put(&self->spares, alone);
    self->kept += run->done.actions.count + 1;
    map_put(&self->runs, key)->pointer = run;
    return run;
}

const traced_machine *sequential_machine(const sequential *self, uint32_t state) {
    return self->states.items[state];
}

bool sequential_reaches(sequential *self, uint32_t state) {
    size_t each = self->updates.count;
    for (; state >= self->states.count && self->tried < self->states.count * each; self->tried++)
        if (!sequential_run(self, (uint32_t)(self->tried / each),
                            self->updates.items[self->tried % each], 0))
            return false;
    return state < self->states.count;
}

bool sequential_over_budget(const sequential *self) {
    return self->over_budget;
}
