#include "tests/support/reference.h"

#include <assert.h>

#include "engine/sim/machine.h"
#include "explore/state/linearizability.h"
#include "spec/history_checker.h"
#include "spec/spec.h"
#include "tests/support/linearizable.h"

enum { IDLE = -1, BLOCKED = -2, ENDS = -3 };

typedef struct {
    int64_t next[MAX_SEARCH_THREADS]; /* a state in which no more operations have ended, or above */
    op_kind ops[MAX_SEARCH_THREADS];
    uint64_t stamp;
} state;

typedef struct {
    const scenario *scene;
    size_t threads, max_states;
    map numbers;
    ARRAY(state) states;
    event_list history;
    uint64_t stamps;
    reference_result *result;
} explorer;

static void keep_history(void *context, const event *next) {
    if (next->kind == EV_INVOKE || next->kind == EV_RETURN || next->kind == EV_CONTENTS)
        event_list_add(&((explorer *)context)->history, next);
}

static machine *copy_of(explorer *self, const machine *now) {
    machine *copy = machine_copy(now);
    machine_listen(copy, (event_sink){keep_history, self}, NULL);
    return copy;
}

static uint64_t hash_state(const explorer *self, const machine *now) {
    uint64_t hash = machine_hash(now);
    ARRAY_EACH(next, &self->history)
        hash = hash_more(hash + next->thread, (uint64_t)next->value.number);
    return hash;
}

static bool auditor_objects(const explorer *self) {
    trace_header header = setup_header(&self->scene->start);
    history_checker *checker = history_checker_new(&header, intern("reference"));
    for (size_t i = 0; i < self->history.count; i++)
        history_checker_take(checker, &self->history.items[i], i);
    finding found = history_checker_finish(checker);
    bool violated = found.verdict == VIOLATED;
    finding_free(&found);
    trace_header_free(&header);
    return violated;
}

static void judge_history(explorer *self) {
    const cset_algorithm *algorithm = self->scene->start.algorithm;
    /* The brute force knows only a set's specification. The auditor shares none with the search. */
    bool violated = algorithm->spec ? auditor_objects(self)
                                    : !is_linearizable_by_brute_force(self->scene, &self->history);
    if (algorithm->set_operations && !algorithm->operations)
        assert(violated == auditor_objects(self));
    self->result->violated |= violated ? PROPERTY_BIT(LINEARIZABILITY) : 0;
}

static void note_outcome(explorer *self) {
    uint64_t results[MAX_SEARCH_THREADS] = {0};
    size_t returns[MAX_SEARCH_THREADS] = {0};
    uint64_t outcome = 0;
    ARRAY_EACH(next, &self->history) {
        size_t thread = next->thread - 1;
        if (next->kind == EV_RETURN)
            results[thread] = outcome_hash(
                results[thread], self->scene->programs.items[thread].items[returns[thread]++],
                next->value.kind == VALUE_EMPTY
                    ? EMPTY_RESULT
                    : (cset_result){next->value.kind - VALUE_NULL, next->value.number});
        for (size_t i = 0; i < next->key_count; i++)
            outcome += hash_word((uint64_t)next->keys[i]);
    }
    for (size_t thread = 0; thread < self->threads; thread++)
        outcome += results[thread];
    map_put(&self->result->outcomes, outcome);
}

static void judge_rest(explorer *self, const machine *now) {
    bool done = true;
    for (uint32_t thread = 1; thread <= self->threads; thread++) {
        if (machine_view(now, thread).started)
            return;
        done &= machine_state(now, thread) == THREAD_IDLE;
    }
    size_t length = self->history.count;
    machine *copy = copy_of(self, now);
    problem why;
    if (has_contents(self->scene->start.algorithm) && !machine_contents(copy, &why))
        self->result->violated |=
            PROPERTY_BIT(machine_fault(copy) ? MEMORY_SAFETY : DEADLOCK_FREEDOM);
    else if (done)
        note_outcome(self);
    judge_history(self);
    event_list_truncate(&self->history, length);
    machine_free(copy);
}

static int64_t visit(explorer *self, machine *now);

static int64_t try_step(explorer *self, const machine *now, uint32_t thread) {
    thread_view before = machine_view(now, thread);
    if (before.state == THREAD_IDLE || before.state == THREAD_BLOCKED)
        return before.state == THREAD_IDLE ? IDLE : BLOCKED;
    size_t length = self->history.count;
    machine *copy = copy_of(self, now);
    int64_t next = ENDS;
    if (machine_step(copy, thread) == STEP_FAULTED) {
        self->result->violated |= PROPERTY_BIT(MEMORY_SAFETY);
    } else if (machine_view(copy, thread).operation_count < before.operation_count) {
        judge_history(self);
        visit(self, copy);
    } else {
        next = visit(self, copy);
    }
    event_list_truncate(&self->history, length);
    machine_free(copy);
    return next;
}

static int64_t visit(explorer *self, machine *now) {
    map_entry *known = map_put(&self->numbers, hash_state(self, now));
    if (known->number || self->states.count == self->max_states)
        return known->number ? (int64_t)known->number - 1 : ENDS;
    ARRAY_PUSH(&self->states, (state){0});
    size_t number = (known->number = self->states.count) - 1;
    machine_rest(now);
    judge_rest(self, now);
    for (uint32_t thread = 0; thread < self->threads; thread++) {
        thread_view view = machine_view(now, thread + 1);
        int64_t next = try_step(self, now, thread + 1);
        self->states.items[number].next[thread] = next;
        if (view.operation_count)
            self->states.items[number].ops[thread] = op_kind_named(view.operations->code->name);
    }
    return (int64_t)number;
}

/* Whether only the threads of the mask can step there. */
static bool is_fair(const explorer *self, const state *at, unsigned mask) {
    for (size_t thread = 0; thread < self->threads; thread++)
        if (!(mask >> thread & 1) && at->next[thread] != IDLE && at->next[thread] != BLOCKED)
            return false;
    return true;
}

typedef struct {
    int64_t home;
    unsigned steppers; /* only these step, and if `fair`, all of them, and no other can */
    bool fair;
    map seen;
} round_trip;

static bool gets_home(const explorer *self, round_trip *trip, int64_t from, unsigned owing) {
    if (from == trip->home && !owing)
        return true;
    if (from < 0 || map_put(&trip->seen, (uint64_t)from << MAX_SEARCH_THREADS | owing)->number++)
        return false;
    const state *at = &self->states.items[from];
    for (size_t thread = 0; thread < self->threads; thread++)
        if (trip->steppers >> thread & 1 && (!trip->fair || is_fair(self, at, trip->steppers)) &&
            gets_home(self, trip, at->next[thread], owing & ~(1U << thread)))
            return true;
    return false;
}

static bool has_cycle(const explorer *self, round_trip trip, unsigned owing) {
    bool found = gets_home(self, &trip, trip.home, owing);
    map_free(&trip.seen);
    return found;
}

static void judge_cycles_at(explorer *self, int64_t home) {
    property_set *violated = &self->result->violated;
    unsigned all = (1U << self->threads) - 1;
    for (size_t thread = 0; thread < self->threads; thread++) {
        op_kind op = self->states.items[home].ops[thread];
        if (has_cycle(self, (round_trip){.home = home, .steppers = all}, 1U << thread))
            *violated |= PROPERTY_BIT(LOCK_FREEDOM) | PROPERTY_BIT(WAIT_FREEDOM) |
                         (op == OP_OTHER ? 0 : PROPERTY_BIT(WAIT_FREE_INSERT + op));
        if (has_cycle(self, (round_trip){.home = home, .steppers = 1U << thread}, 1U << thread))
            *violated |= PROPERTY_BIT(OBSTRUCTION_FREEDOM);
    }
    for (unsigned mask = 1; mask <= all; mask++)
        if (has_cycle(self, (round_trip){.home = home, .steppers = mask, .fair = true}, mask))
            *violated |= PROPERTY_BIT(DEADLOCK_FREEDOM);
}

/* By states numbered after `home`. Every cycle has a first state, so none is missed. */
static bool leads_back(explorer *self, int64_t from, int64_t home) {
    state *at = from < home ? NULL : &self->states.items[from];
    if (!at || at->stamp == self->stamps)
        return from == home;
    at->stamp = self->stamps;
    for (size_t thread = 0; thread < self->threads; thread++)
        if (leads_back(self, at->next[thread], home))
            return true;
    return false;
}

static void judge_progress(explorer *self, int64_t number) {
    const state *at = &self->states.items[number];
    bool waits = false;
    for (size_t thread = 0; thread < self->threads; thread++) {
        if (at->next[thread] != BLOCKED)
            continue;
        waits = true;
        self->result->violated |=
            PROPERTY_BIT(OBSTRUCTION_FREEDOM) | PROPERTY_BIT(LOCK_FREEDOM) |
            PROPERTY_BIT(WAIT_FREEDOM) |
            (at->ops[thread] == OP_OTHER ? 0 : PROPERTY_BIT(WAIT_FREE_INSERT + at->ops[thread]));
    }
    if (waits && is_fair(self, at, 0))
        self->result->violated |= PROPERTY_BIT(DEADLOCK_FREEDOM);
    self->stamps++;
    if (leads_back(self, number, number))
        judge_cycles_at(self, number);
}

bool reference_search(const scenario *scene, size_t max_states, reference_result *result) {
    *result = (reference_result){0};
    explorer job = {scene, scene->programs.count, max_states, .result = result};
    problem why;
    recording *run = scenario_begin(scene, &why);
    machine *first = copy_of(&job, recording_machine(run));
    visit(&job, first);
    bool whole = job.states.count < max_states;
    for (size_t number = 0; whole && number < job.states.count; number++)
        judge_progress(&job, (int64_t)number);
    machine_free(first);
    recording_free(run);
    map_free(&job.numbers);
    ARRAY_FREE(&job.states);
    event_list_free(&job.history);
    return whole;
}
