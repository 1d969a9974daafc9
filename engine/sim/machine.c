/* Threads and their steps. */
#include <inttypes.h>

#include "engine/sim/machine_parts.h"

/* Far more than any operation needs. A walk gets extra for each node that it might visit. */
enum { MAX_LOCAL_REQUESTS = 100000, MAX_SOLO_STEPS = 100000, ALLOWANCE_PER_NODE = 32 };

void machine_send(machine *self, const event *next) {
    if (self->silent)
        return;
    self->events++;
    event renumbered;
    if (self->memory.pooled) {
        renumbered = with_trace_ids(&self->memory, *next);
        next = &renumbered;
    }
    if (self->sink.take)
        self->sink.take(self->sink.context, next);
}

static uint64_t allowance(uint64_t base, size_t nodes) {
    return base + (uint64_t)ALLOWANCE_PER_NODE * nodes;
}

static bool is_blocked(const machine *self, const simulated_thread *thread) {
    uint32_t holder = 0;
    return thread->runner && locks_block(&self->locks, thread->request, &holder) &&
           !heap_node_at(&self->memory, node_at(thread->request->address))->freed;
}

/* A bad address counts as shared, so that the user sees the access coming before it faults. */
static bool takes_a_step(const machine *self, const simulated_thread *thread) {
    cset_word address = thread->request->address;
    return is_field_access(thread->request->action) &&
           (!heap_holds(&self->memory, address) ||
            heap_node_at(&self->memory, node_at(address))->published || is_blocked(self, thread));
}

static bool serve_one(machine *self, simulated_thread *thread) {
    cset_word answer = 0;
    if (!machine_serve(self, thread, &answer))
        return false;
    ARRAY_PUSH(&thread->answers, answer);
    thread->request = runner_answer(thread->runner, answer);
    return true;
}

static bool finish_operation(machine *self, simulated_thread *thread) {
    static const value_kind kinds[] = {VALUE_NULL, VALUE_BOOLEAN, VALUE_INTEGER};
    cset_word kind = thread->request->expect;
    cset_word number = thread->request->value;
    if (kind < 0 || kind >= (cset_word)COUNT_OF(kinds) ||
        (kind == CSET_RESULT_INTEGER && !is_recordable(number))) {
        machine_fail(self, thread, FAULT_CRASH, "returned a result that a trace cannot hold");
        return false;
    }
    thread->result = (cset_result){kind, number};
    machine_send(
        self,
        &(event){.kind = EV_RETURN, .thread = thread->number, .value = {kinds[kind], 0, number}});
    runner_free(thread->runner);
    thread->runner = NULL;
    thread->phase = PHASE_NONE;
    thread->finished++;
    return true;
}

/* Serves all that goes along with a step, up to the next shared access or the return. */
static bool serve_local_requests(machine *self, simulated_thread *thread) {
    uint64_t left = allowance(MAX_LOCAL_REQUESTS, self->memory.nodes.count);
    for (; !takes_a_step(self, thread); left--) {
        if (thread->request->action == CSET_DO_RETURN)
            return finish_operation(self, thread);
        if (left == 0) {
            machine_fail(self, thread, FAULT_RUNAWAY,
                         "ran away: it loops on and on without touching shared memory");
            return false;
        }
        if (!serve_one(self, thread))
            return false;
    }
    return true;
}

static void provide_own_node(machine *self, simulated_thread *thread) {
    const cset_layout *layout = self->start.algorithm->thread_state;
    if (!layout || thread->own_node)
        return;
    uint32_t node = heap_allocate(&self->memory, layout, layout->size / sizeof(cset_word));
    thread->own_node = address_of(node);
    machine_send(
        self, &(event){.kind = EV_ALLOC, .thread = thread->number, .has_node = true, .node = node});
}

static bool invoke(machine *self, simulated_thread *thread) {
    spin_begin_operation(&thread->watch);
    map_clear(&thread->sightings);
    thread->nodes_when_disturbed = self->memory.nodes.count;
    thread->runner = runner_new();
    thread->answers.count = 0;
    if (thread->finished == thread->operations.count) {
        thread->request = runner_start_create(thread->runner, &self->start);
        return serve_local_requests(self, thread);
    }
    operation op = thread->operations.items[thread->finished];
    provide_own_node(self, thread);
    machine_send(self, &(event){.kind = EV_INVOKE,
                                .thread = thread->number,
                                .op = op_kind_named(op.code->name),
                                .op_name = intern(op.code->name),
                                .key = {op.code->takes_key ? VALUE_INTEGER : VALUE_ABSENT, 0,
                                        op.code->takes_key ? op.key : 0}});
    thread->request = runner_start(thread->runner, &self->start, self->root, op);
    return serve_local_requests(self, thread);
}

static bool check_progress(machine *self, simulated_thread *thread) {
    spin_note_step(&thread->watch, thread->request, runner_stack(thread->runner));
    uint64_t most = allowance(MAX_SOLO_STEPS, thread->nodes_when_disturbed);
    if (thread->watch.spinning || thread->watch.steps <= most)
        return true;
    machine_fail(self, thread, FAULT_RUNAWAY,
                 "ran away: it took %" PRIu64 " steps undisturbed, and has not returned", most);
    return false;
}

static bool take_step(machine *self, simulated_thread *thread) {
    if (thread->changes_seen != self->changes) {
        spin_disturb(&thread->watch);
        thread->nodes_when_disturbed = self->memory.nodes.count;
    }
    bool sound = thread->runner ? machine_wake(self, thread) : invoke(self, thread);
    if (sound && thread->runner && !is_blocked(self, thread))
        sound = serve_one(self, thread) && serve_local_requests(self, thread);
    thread->changes_seen = self->changes;
    return sound && (!thread->runner || check_progress(self, thread));
}

static thread_state state_of(const machine *self, const simulated_thread *thread) {
    if (!thread->runner)
        return thread->finished < thread->operations.count ? THREAD_READY : THREAD_IDLE;
    if (is_blocked(self, thread))
        return THREAD_BLOCKED;
    return thread->watch.spinning && thread->changes_seen == self->changes ? THREAD_SPINNING
                                                                           : THREAD_READY;
}

bool machine_run_alone(machine *self, simulated_thread *thread, problem *why) {
    bool sound = take_step(self, thread);
    while (sound && thread->runner && state_of(self, thread) == THREAD_READY)
        sound = take_step(self, thread);
    if (!sound)
        return FAIL(why, "%s%s%s%s", self->fault.why.message, self->fault.at ? " (" : "",
                    self->fault.at ? self->fault.at : "", self->fault.at ? ")" : "");
    if (!thread->runner)
        return true;
    text story = {0};
    machine_tell_wait_of(self, thread, &story);
    problem_set(why, "%s", text_string(&story));
    text_free(&story);
    return false;
}

void machine_give(machine *self, uint32_t thread, operation op) {
    while (self->threads.count <= thread)
        ARRAY_PUSH(&self->threads, (simulated_thread){.number = (uint32_t)self->threads.count});
    ARRAY_PUSH(&self->threads.items[thread].operations, op);
    if (op.code->takes_key)
        map_put(&self->named_keys, (uint64_t)op.key);
}

step_result machine_step(machine *self, uint32_t thread) {
    if (self->faulted)
        return STEP_FAULTED;
    thread_state state = machine_state(self, thread);
    if (state == THREAD_IDLE || state == THREAD_BLOCKED)
        return STEP_REFUSED;
    return take_step(self, &self->threads.items[thread]) ? STEP_TAKEN : STEP_FAULTED;
}

thread_state machine_state(const machine *self, uint32_t thread) {
    return thread < self->threads.count ? state_of(self, &self->threads.items[thread])
                                        : THREAD_IDLE;
}

static event coming_event(const machine *self, const simulated_thread *thread) {
    const cset_request *request = thread->request;
    event next = {.kind = event_kind_of(request->action),
                  .thread = thread->number,
                  .reclaim = request->reclaim,
                  .at = source_position(request->at)};
    if (!is_field_access(request->action) || !heap_holds(&self->memory, request->address))
        return next;
    const heap_node *node = heap_node_at(&self->memory, node_at(request->address));
    uint32_t word = offset_at(request->address) / sizeof(cset_word);
    next.has_node = word < node->word_count;
    next.node = node_at(request->address);
    next.field = next.has_node ? field_name(layout_field(node->layout, word), word) : NULL;
    next.shared =
        request->action == CSET_DO_LOCK_SHARED || request->action == CSET_DO_UNLOCK_SHARED;
    return with_trace_ids(&self->memory, next);
}

thread_view machine_view(const machine *self, uint32_t thread) {
    thread_view view = {.state = machine_state(self, thread)};
    if (thread >= self->threads.count || !self->threads.items[thread].operations.count)
        return view;
    const simulated_thread *viewed = &self->threads.items[thread];
    view.operations = viewed->operations.items + viewed->finished;
    view.operation_count = viewed->operations.count - viewed->finished;
    view.started = viewed->runner != NULL;
    view.phase = viewed->phase;
    view.has_result = viewed->finished > 0;
    view.result = viewed->result;
    if (view.started) {
        view.next = coming_event(self, viewed);
        locks_block(&self->locks, viewed->request, &view.holder);
    }
    return view;
}

uint32_t machine_threads(const machine *self) {
    return (uint32_t)self->threads.count;
}

const fault *machine_fault(const machine *self) {
    return self->faulted ? &self->fault : NULL;
}

uint64_t machine_events(const machine *self) {
    return self->events;
}

const setup *machine_setup(const machine *self) {
    return &self->start;
}

const heap *machine_heap(const machine *self) {
    return &self->memory;
}

cset_word machine_root(const machine *self) {
    return self->root;
}

operation machine_operation(const machine *self, uint32_t thread) {
    return self->threads.items[thread].operations.items[self->threads.items[thread].finished];
}

const cset_request *machine_request(const machine *self, uint32_t thread) {
    bool running = thread < self->threads.count && self->threads.items[thread].runner;
    return running ? self->threads.items[thread].request : NULL;
}

void machine_listen(machine *self, event_sink sink, request_listener *listener) {
    self->sink = sink;
    self->listener = listener;
}

void simulated_thread_free(simulated_thread *thread) {
    runner_free(thread->runner);
    ARRAY_FREE(&thread->operations);
    ARRAY_FREE(&thread->answers);
    spin_free(&thread->watch);
    map_free(&thread->sightings);
}

void machine_free(machine *self) {
    if (!self)
        return;
    ARRAY_EACH(thread, &self->threads)
        simulated_thread_free(thread);
    ARRAY_FREE(&self->threads);
    map_free(&self->named_keys);
    ARRAY_FREE(&self->pool);
    locks_free(&self->locks);
    heap_free(&self->memory);
    setup_free(&self->start);
    free(self);
}
