#include "explore/search/conformance.h"

#include <string.h>

#include "base/rng.h"
#include "explore/state/observed.h"
#include "report/properties.h"

enum { MAX_MOVES_IN_RUN = 2000, STEPS_PER_BUILT_NODE = 4 };

/* One run, on the machine and in the model. */
typedef struct {
    search_context *context;
    search_state *model;
    machine *real;
    packed_state state;
    uint32_t names[MAX_SEARCH_THREADS]; /* the machine's thread at each place in the state */
    property_set held;
    rng random;
    uint64_t steps;
    problem *why;
} paired_run;

typedef enum { PAIR_MOVED, PAIR_WAITS, PAIR_ENDED, PAIR_DIFFERS } pair_status;

static void pack(paired_run *self) {
    thread_order order;
    uint32_t before[MAX_SEARCH_THREADS];
    memcpy(before, self->names, sizeof before);
    state_pack(self->model, self->state.parts, &order);
    for (unsigned place = 0; place < self->context->threads; place++)
        self->names[place] = before[order.from[place]];
}

/* The two number their nodes differently, so references are compared by what they lead to. */
static bool is_same_word(const paired_run *self, cset_word modelled, cset_word real) {
    const heap *memory = machine_heap(self->real);
    if (!is_allocated(modelled, state_node_count(self->model)) || !heap_holds(memory, real))
        return modelled == real || (is_address(modelled) && is_address(real));
    state_node one = state_node_at(self->model, node_at(modelled));
    const heap_node *other = heap_node_at(memory, node_at(real));
    return offset_at(modelled) == offset_at(real) && one.freed == other->freed &&
           (one.freed || !one.has_key || !other->has_key || one.key == other->key);
}

static bool asks_the_same(const paired_run *self, unsigned place) {
    const cset_request *real = machine_request(self->real, self->names[place]);
    cset_request modelled = state_request_of(self->model, place);
    return real && real->action == modelled.action && real->at == modelled.at &&
           is_same_word(self, modelled.address, real->address) &&
           is_same_word(self, modelled.value, real->value) &&
           is_same_word(self, modelled.expect, real->expect);
}

static bool has_returned_the_same(const paired_run *self, unsigned place) {
    thread_view real = machine_view(self->real, self->names[place]);
    cset_result modelled = state_result(self->model);
    return !real.operation_count && real.result.kind == modelled.kind &&
           (modelled.kind == CSET_RESULT_NOTHING || real.result.number == modelled.number);
}

static pair_status report_difference(paired_run *self, operation op, const char *at) {
    problem_set(self->why,
                "%s%s%s does something else on real nodes than the search had learnt; look for a "
                "LOOP that omits a variable, for hidden state, or for a use of addresses other "
                "than == and !=",
                at ? source_position(at) : "", at ? ": " : "", op.code->name);
    return PAIR_DIFFERS;
}

static pair_status check_held(paired_run *self, property_set violated) {
    if (!(violated & self->held))
        return PAIR_MOVED;
    problem_set(self->why,
                "a random run violates %s, and the search had missed it, which is a fault of "
                "cset; --random N looks for that run",
                property_of(next_property(violated & self->held, 0))->name);
    return PAIR_DIFFERS;
}

/* Takes the steps of the model's move. `at` gets the line of the last access. */
static step_result step_machine(paired_run *self, uint32_t thread, const char **at) {
    step_result result = STEP_TAKEN;
    const move_effects *effects = state_effects(self->model);
    for (uint32_t step = 0; step < effects->steps && result == STEP_TAKEN; step++) {
        result = machine_step_with(self->real, thread, step ? 0 : effects->choice);
        const cset_request *next = machine_request(self->real, thread);
        *at = next && next->at ? next->at : *at;
        self->steps++;
    }
    return result;
}

static move_result move_model(paired_run *self, unsigned place, thread_status status) {
    state_load(self->model, self->state.parts);
    if (running_in(status)) {
        unsigned moves = state_moves_of(self->model, place);
        unsigned move = moves > 1 ? (unsigned)rng_below(&self->random, moves) : 0;
        return state_move(self->model, label_of_move(place, move));
    }
    const plan *work = &self->context->plans.items[plan_in(status)];
    unsigned chosen = work->first + (unsigned)rng_below(&self->random, work->count);
    machine_give(self->real, self->names[place], self->context->menu.items[chosen]);
    return state_invoke(self->model, place, chosen);
}

static bool has_the_same_choices(paired_run *self, unsigned place) {
    const search_context *context = self->context;
    bool orders_as_run =
        context->omits_unused && !(uses_assumed(&context->types, NULL) & USE_WEAK_ORDER);
    if (context->start.model != MODEL_C11 || context->met_weak_limit || orders_as_run)
        return true;
    state_load(self->model, self->state.parts);
    choice_list real = machine_choices(self->real, self->names[place]);
    bool same = real.count + 1 == state_moves_of(self->model, place);
    ARRAY_FREE(&real);
    return same;
}

static pair_status move_both(paired_run *self, unsigned place) {
    thread_status status = packed_status(self->context, self->state.parts[PART_THREADS + place]);
    if (!status)
        return PAIR_WAITS;
    uint32_t thread = self->names[place];
    if (!has_the_same_choices(self, place))
        return report_difference(self, machine_operation(self->real, thread), NULL);
    move_result moved = move_model(self, place, status);
    if (moved == MOVE_ABANDONED)
        return PAIR_ENDED;
    operation op = machine_operation(self->real, thread);
    const cset_request *pending = machine_request(self->real, thread);
    const char *at = pending ? pending->at : NULL;
    if (moved == MOVE_BLOCKED)
        return machine_state(self->real, thread) == THREAD_BLOCKED
                   ? PAIR_WAITS
                   : report_difference(self, op, at);
    step_result stepped = step_machine(self, thread, &at);
    if (stepped == STEP_FAULTED && moved == MOVE_FAULTED)
        return check_held(self, PROPERTY_BIT(MEMORY_SAFETY)) == PAIR_MOVED ? PAIR_ENDED
                                                                           : PAIR_DIFFERS;
    /* After an invoke with no step, the machine has yet to begin. */
    bool agrees = moved == MOVE_RETURNED
                      ? has_returned_the_same(self, place)
                      : moved == MOVE_MADE &&
                            (!state_effects(self->model)->steps || asks_the_same(self, place));
    if (stepped != STEP_TAKEN || !agrees)
        return report_difference(self, op, at);
    pack(self);
    return check_held(self, state_effects(self->model)->violated);
}

static unsigned place_of(const paired_run *self, uint32_t thread) {
    unsigned place = 0;
    while (self->names[place] != thread)
        place++;
    return place;
}

/* Moves the thread, or else the next that can move. */
static pair_status move_any(paired_run *self, uint32_t *thread) {
    unsigned threads = self->context->threads;
    for (unsigned tried = 0; tried < threads; tried++, *thread = *thread % threads + 1) {
        pair_status status = move_both(self, place_of(self, *thread));
        if (status != PAIR_WAITS)
            return status;
    }
    bool stuck = packed_status(self->context, self->state.parts[PART_THREADS]);
    return check_held(self, stuck ? PROPERTY_BIT(DEADLOCK_FREEDOM) : 0) == PAIR_MOVED
               ? PAIR_ENDED
               : PAIR_DIFFERS;
}

/* A turn lasts 2, 4 or 8 moves on average. */
static bool run_both(paired_run *self) {
    unsigned threads = self->context->threads;
    for (unsigned place = 0; place < threads; place++)
        self->names[place] = place + 1;
    pack(self);
    uint64_t turn_length = (uint64_t)2 << rng_below(&self->random, 3);
    pair_status status = PAIR_MOVED;
    for (uint32_t move = 0, thread = 0; status == PAIR_MOVED && move < MAX_MOVES_IN_RUN; move++) {
        if (!thread || !rng_below(&self->random, turn_length))
            thread = 1 + (uint32_t)rng_below(&self->random, threads);
        status = move_any(self, &thread);
    }
    return status != PAIR_DIFFERS;
}

bool check_conformance(search_context *context, const start_list *starts, property_set held,
                       uint64_t steps, problem *why) {
    paired_run job = {context, state_new(context), .held = held, .why = why};
    job.random = rng_seeded(hash_bytes(context->start.heights, sizeof context->start.heights));
    bool reads = context->coalesces_reads, locks = context->coalesces_locks;
    bool conforms = true;
    for (bool coalesces = false; conforms && job.steps < steps; coalesces = !coalesces) {
        context->coalesces_reads = reads && coalesces;
        context->coalesces_locks = locks && coalesces;
        const setup *start = &starts->setups.items[rng_below(&job.random, starts->setups.count)];
        problem ignored;
        job.real = machine_new(start, (event_sink){0}, &ignored);
        job.steps += STEPS_PER_BUILT_NODE * (job.real ? machine_heap(job.real)->nodes.count : 1);
        conforms = !job.real || !state_import(job.model, job.real) || run_both(&job);
        machine_free(job.real);
    }
    context->coalesces_reads = reads;
    context->coalesces_locks = locks;
    state_free(job.model);
    return conforms;
}
