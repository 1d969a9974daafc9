/* The traced machine listens to an ordinary machine, and turns each request that it serves into
 * actions. A CAS, for example, becomes an implied read and then a write, which is marked if it
 * failed.
 *
 * A node is named by its key, and a new node gets its key only later in the step that allocates
 * it. So while a step is under way its actions hold bare addresses (in `node.key` and
 * `value.number`), and finish_step replaces them all with names. Between steps every node has a
 * name, and no action holds an address. */
#include "explore/traced/machine.h"

#include <assert.h>

#include "algos/cset/annotations.h"
#include "base/map.h"

static call *call_of(const traced_machine *self, uint32_t thread) {
    return self->calls ? &self->calls->items[self->threads.items[thread].call] : NULL;
}

static void note_state(traced_machine *self, uint32_t thread, uint64_t place, symbol at,
                       const char *condition) {
    call *current = call_of(self, thread);
    traced_thread *own = &self->threads.items[thread];
    local_state state = locals_state(&own->state, &self->names, hash_word(place));
    ARRAY_PUSH(&current->states,
               (local_state){state.hash, state.shape, machine_events(self->simulator) - 1, at,
                             own->actions, current->answers.count + self->answers.count,
                             condition});
}

static void see_invoke(traced_machine *self, uint32_t thread) {
    traced_thread *own = &self->threads.items[thread];
    locals_clear(&own->state);
    own->actions = own->restarts = 0;
    self->latest.invoked = true;
    if (!self->calls)
        return;
    own->call = self->calls->count;
    ARRAY_PUSH(self->calls, (call){.thread = thread,
                                   .creator = own->creator,
                                   .op = machine_operation(self->simulator, thread),
                                   .begin = machine_events(self->simulator) - 1,
                                   .end = NOT_YET});
}

static void see_event(void *context, const event *next) {
    traced_machine *self = context;
    if (next->kind == EV_INVOKE)
        see_invoke(self, next->thread);
    self->latest.returned |= next->kind == EV_RETURN;
    for (size_t i = 0; self->contents && i < next->key_count; i++)
        ARRAY_PUSH(self->contents, next->keys[i]);
}

static void add_action(traced_machine *self, const event *made, action done) {
    done.at = made->at;
    done.event = machine_events(self->simulator) - 1;
    self->threads.items[made->thread].actions++;
    ARRAY_PUSH(&self->latest.actions, done);
}

static cset_word word_of_value(trace_value value) {
    return value.kind == VALUE_REFERENCE ? address_of((uint32_t)value.number) + value.tag
                                         : value.number;
}

static void see_access(traced_machine *self, const cset_request *request, const event *made,
                       cset_word answer) {
    const heap *memory = machine_heap(self->simulator);
    const heap_node *node = heap_node_at(memory, node_at(request->address));
    unsigned type = layout_field(node->layout, offset_at(request->address) / sizeof answer)->type;
    action done = {.kind = ACT_READ,
                   .published = node->published,
                   .fixed = (type & CSET_FIELD_FIXED) != 0,
                   .link = (type & ~(unsigned)CSET_FIELD_FIXED) == CSET_FIELD_REFERENCE,
                   .boolean = (type & ~(unsigned)CSET_FIELD_FIXED) == CSET_FIELD_BOOLEAN,
                   .releases = made->kind == EV_UNLOCK,
                   .implied = made->kind == EV_CAS || made->kind == EV_RMW,
                   .node.key = address_of(node_at(request->address)),
                   .field = made->field,
                   .value.number = made->kind == EV_CAS ? word_of_value(made->seen) : answer};
    if (!done.fixed && type >= CSET_FIELD_LOCK)
        done.kind = ACT_LOCKING;
    if (made->kind != EV_WRITE)
        add_action(self, made, done);
    if (made->kind == EV_READ || done.kind == ACT_LOCKING)
        return;
    cset_word value = word_of_value(made->value);
    const cset_word *onward =
        is_address(value) ? word_of_field(heap_node_at(memory, node_at(value)), made->field) : NULL;
    done.kind = ACT_WRITE;
    done.implied = false;
    done.failed = made->kind == EV_CAS && !made->ok;
    done.value.number = value;
    done.onward.number = onward ? *onward : 0;
    add_action(self, made, done);
}

static void see_request(void *context, const cset_request *request, const event *made,
                        cset_word answer) {
    traced_machine *self = context;
    traced_thread *own = &self->threads.items[made->thread];
    if (self->calls && request->action == CSET_DO_NOTE && request->value == CSET_NOTE_CONDITION)
        note_state(self, made->thread, (uintptr_t)request->at, made->at, request->detail);
    ARRAY_PUSH(&self->answers, answer);
    uint64_t kept = own->actions;
    if (locals_note(&own->state, request, answer, &kept)) {
        own->restarts++;
        self->latest.restarted = true;
        add_action(self, made, (action){.kind = ACT_RESTART, .value.number = (int64_t)kept});
    } else if (made->kind == EV_ALLOC) {
        add_action(self, made, (action){.kind = ACT_NEW, .node.key = answer});
    } else if (made->field) {
        see_access(self, request, made, answer);
    }
}

static void extend_call(traced_machine *self, uint32_t thread, size_t first) {
    call *current = call_of(self, thread);
    for (size_t i = first; i < self->latest.actions.count; i++)
        ARRAY_PUSH(&current->actions, self->latest.actions.items[i]);
    ARRAY_EACH(answer, &self->answers)
        ARRAY_PUSH(&current->answers, name_word(&self->names, *answer));
    self->answers.count = 0;
    const cset_request *pending = machine_request(self->simulator, thread);
    if (!pending) {
        current->end = machine_events(self->simulator) - 1;
        current->result = machine_view(self->simulator, thread).result;
    }
    uint64_t place = pending ? hash_more((uintptr_t)pending->at, pending->action)
                             : hash_more(current->result.kind, (uint64_t)current->result.number);
    note_state(self, thread, place,
               current->actions.count ? ARRAY_LAST(&current->actions).at : NULL, NULL);
}

/* Ends a step, whose actions start at `first`, by replacing their addresses with names. */
static void finish_step(traced_machine *self, uint32_t thread, size_t first) {
    assert(thread < self->threads.count);
    traced_thread *own = &self->threads.items[thread];
    names_extend(&self->names, machine_heap(self->simulator), own->creator);
    for (size_t i = first; i < self->latest.actions.count; i++) {
        action *done = &self->latest.actions.items[i];
        done->node = name_word(&self->names, done->node.key).node;
        done->value = name_word(&self->names, done->value.number);
        done->onward = name_word(&self->names, done->onward.number);
    }
    ARRAY_EACH(answer, &self->answers)
        own->history = hash_word(own->history + hash_named_word(&self->names, *answer) + 1);
    if (self->calls)
        extend_call(self, thread, first);
    self->answers.count = 0;
    if (self->latest.returned) {
        own->creator++;
        own->history++;
    }
}

traced_machine *traced_new(const setup *start, problem *why) {
    machine *simulator = machine_new(start, (event_sink){0}, why);
    if (!simulator)
        return NULL;
    traced_machine *self = allocate(1, sizeof *self);
    self->simulator = simulator;
    self->names = names_of_setup(machine_heap(simulator), machine_root(simulator));
    machine_listen(self->simulator, (event_sink){see_event, self}, see_request);
    return self;
}

static void clear_summary(traced_machine *self) {
    self->latest = (step_summary){.actions = self->latest.actions};
    self->latest.actions.count = 0;
}

/* All but the simulator, which is a copy already. */
static traced_machine *assign_tracing(traced_machine *self, const traced_machine *from) {
    ARRAY_ASSIGN(&self->names, &from->names);
    while (self->threads.count > from->threads.count)
        locals_free(&self->threads.items[--self->threads.count].state);
    ARRAY_RESIZE(&self->threads, from->threads.count);
    for (size_t i = 0; i < from->threads.count; i++) {
        traced_thread *thread = &self->threads.items[i];
        locals room = thread->state;
        *thread = from->threads.items[i];
        locals_assign(&room, &thread->state);
        thread->state = room;
    }
    clear_summary(self);
    self->calls = NULL;
    machine_listen(self->simulator, (event_sink){see_event, self}, see_request);
    return self;
}

traced_machine *traced_copy(const traced_machine *self) {
    traced_machine *copy = allocate(1, sizeof *copy);
    copy->simulator = machine_copy(self->simulator);
    return assign_tracing(copy, self);
}

void traced_free(traced_machine *self) {
    if (!self)
        return;
    machine_free(self->simulator);
    ARRAY_FREE(&self->names);
    ARRAY_EACH(thread, &self->threads)
        locals_free(&thread->state);
    ARRAY_FREE(&self->threads);
    ARRAY_FREE(&self->latest.actions);
    ARRAY_FREE(&self->answers);
    free(self);
}

traced_machine *traced_pool_copy(traced_pool *pool, const traced_machine *from) {
    if (!pool->count)
        return traced_copy(from);
    traced_machine *copy = pool->items[--pool->count];
    machine_assign(copy->simulator, from->simulator);
    return assign_tracing(copy, from);
}

void traced_pool_put(traced_pool *pool, traced_machine *used) {
    machine_rest(used->simulator);
    ARRAY_PUSH(pool, used);
}

void traced_pool_free(traced_pool *pool) {
    ARRAY_EACH(spare, pool)
        traced_free(*spare);
    ARRAY_FREE(pool);
}

void traced_give(traced_machine *self, uint32_t thread, operation op) {
    while (self->threads.count <= thread)
        ARRAY_PUSH(
            &self->threads,
            (traced_thread){.creator = (uint32_t)self->threads.count * CREATORS_PER_THREAD + 1});
    machine_give(self->simulator, thread, op);
}

static ALWAYS_INLINE step_result take_step(traced_machine *self, uint32_t thread,
                                           step_choice choice) {
    size_t first = self->latest.actions.count;
    if (machine_fault(self->simulator))
        return STEP_FAULTED;
    step_result result = machine_step_with(self->simulator, thread, choice);
    if (result == STEP_REFUSED)
        return result;
    self->latest.steps++;
    finish_step(self, thread, first);
    return result;
}

step_result traced_step_with(traced_machine *self, uint32_t thread, step_choice choice) {
    clear_summary(self);
    return take_step(self, thread, choice);
}

step_result traced_step(traced_machine *self, uint32_t thread) {
    return traced_step_with(self, thread, 0);
}

static bool locate_pending(const traced_machine *self, uint32_t thread, heap_place *place) {
    const cset_request *pending = machine_request(self->simulator, thread);
    return pending &&
           heap_find(machine_heap(self->simulator), pending->address, place) == REQUEST_OK;
}

static bool has_visible_action(const step_summary *of, bool only_writer) {
    ARRAY_EACH(done, &of->actions)
        if (is_shared(done) && !(only_writer && done->kind == ACT_READ))
            return true;
    return false;
}

static bool macro_step_continues(const traced_machine *self, uint32_t thread, bool only_writer) {
    heap_place place;
    if (self->latest.returned || self->latest.restarted ||
        machine_state(self->simulator, thread) == THREAD_SPINNING)
        return false;
    if (!has_visible_action(&self->latest, only_writer))
        return true;
    return locate_pending(self, thread, &place) &&
           (place.field->type & CSET_FIELD_FIXED ||
            (only_writer && place.field->type < CSET_FIELD_LOCK &&
             machine_request(self->simulator, thread)->action == CSET_DO_READ));
}

step_result traced_macro_step(traced_machine *self, uint32_t thread, bool only_writer) {
    clear_summary(self);
    step_result result = take_step(self, thread, 0);
    while (result == STEP_TAKEN && macro_step_continues(self, thread, only_writer))
        result = take_step(self, thread, 0);
    return result;
}

call_mark traced_mark(const traced_machine *self, uint32_t thread) {
    return call_list_mark(self->calls, machine_request(self->simulator, thread)
                                           ? self->threads.items[thread].call
                                           : self->calls->count);
}

bool traced_contents(traced_machine *self, key_list *keys) {
    problem ignored;
    self->contents = keys;
    bool found = machine_contents(self->simulator, &ignored);
    self->contents = NULL;
    return found;
}

bool traced_call(traced_machine *self, operation op, uint32_t creator, call *done) {
    assert(!self->calls);
    call_list calls = {0};
    self->calls = &calls;
    traced_give(self, 0, op);
    self->threads.items[0].creator = creator;
    while (machine_state(self->simulator, 0) == THREAD_READY && traced_step(self, 0) == STEP_TAKEN)
        continue;
    *done = calls.count ? calls.items[0] : (call){.op = op, .end = NOT_YET};
    self->calls = NULL;
    ARRAY_FREE(&calls);
    return has_returned(done);
}

action traced_pending(const traced_machine *self, uint32_t thread) {
    heap_place place;
    if (!locate_pending(self, thread, &place))
        return (action){0};
    return (action){.node = self->names.items[place.node - 1].name,
                    .at = source_position(machine_request(self->simulator, thread)->at)};
}

uint64_t traced_hash(const traced_machine *self) {
    uint64_t hash = hash_named_heap(&self->names, machine_heap(self->simulator));
    ARRAY_EACH(thread, &self->threads)
        hash = hash_more(hash, thread->history);
    return hash;
}
