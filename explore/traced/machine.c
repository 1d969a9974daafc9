#include "base/map.h"
#include "explore/traced/parts.h"

traced_machine *traced_new(const setup *start, problem *why) {
    machine *simulator = machine_new(start, (event_sink){0}, why);
    if (!simulator)
        return NULL;
    traced_machine *self = allocate(1, sizeof *self);
    self->simulator = simulator;
    self->names = names_of_setup(machine_heap(simulator), machine_root(simulator));
    traced_listen(self);
    return self;
}

traced_machine *traced_copy(const traced_machine *self) {
    traced_machine *copy = allocate(1, sizeof *copy);
    copy->simulator = machine_copy(self->simulator);
    ARRAY_COPY(&copy->names, &self->names);
    ARRAY_COPY(&copy->threads, &self->threads);
    ARRAY_EACH(thread, &copy->threads)
        thread->state = locals_copy(&thread->state);
    traced_listen(copy);
    return copy;
}

void traced_rest(traced_machine *self) {
    machine_rest(self->simulator);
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

const machine *traced_simulator(const traced_machine *self) {
    return self->simulator;
}

const name_table *traced_names(const traced_machine *self) {
    return &self->names;
}

const stride *traced_latest(const traced_machine *self) {
    return &self->latest;
}

void traced_give(traced_machine *self, uint32_t thread, operation op) {
    while (self->threads.count <= thread)
        ARRAY_PUSH(&self->threads,
                   (follower){.maker = (uint32_t)self->threads.count * MAKERS_PER_THREAD + 1});
    machine_give(self->simulator, thread, op);
}

static void begin_stride(traced_machine *self) {
    self->latest = (stride){.actions = self->latest.actions};
    self->latest.actions.count = 0;
}

static step_result take_step(traced_machine *self, uint32_t thread) {
    size_t first = self->latest.actions.count;
    if (machine_fault(self->simulator))
        return STEP_FAULTED;
    step_result result = machine_step(self->simulator, thread);
    if (result == STEP_REFUSED)
        return result;
    self->latest.steps++;
    traced_settle(self, thread, first);
    return result;
}

step_result traced_step(traced_machine *self, uint32_t thread) {
    begin_stride(self);
    return take_step(self, thread);
}

static bool locate_coming(const traced_machine *self, uint32_t thread, heap_place *place) {
    const cset_request *coming = machine_request(self->simulator, thread);
    problem ignored;
    return coming && heap_locate(machine_heap(self->simulator), coming->address, place, &ignored);
}

static bool has_been_noticed(const stride *of, bool only_writer) {
    ARRAY_EACH(done, &of->actions)
        if (is_shared(done) && !(only_writer && done->kind == ACT_READ))
            return true;
    return false;
}

static bool goes_on(const traced_machine *self, uint32_t thread, bool only_writer) {
    heap_place place;
    if (self->latest.returned || self->latest.restarted ||
        machine_state(self->simulator, thread) == THREAD_SPINNING)
        return false;
    if (!has_been_noticed(&self->latest, only_writer))
        return true;
    return locate_coming(self, thread, &place) &&
           (place.field->type & CSET_FIELD_FIXED ||
            (only_writer && place.field->type < CSET_FIELD_LOCK &&
             machine_request(self->simulator, thread)->action == CSET_DO_READ));
}

stride_result traced_stride(traced_machine *self, uint32_t thread, bool only_writer) {
    begin_stride(self);
    step_result result = take_step(self, thread);
    while (result == STEP_TAKEN && goes_on(self, thread, only_writer))
        result = take_step(self, thread);
    return result == STEP_TAKEN     ? STRIDE_TAKEN
           : result == STEP_REFUSED ? STRIDE_BLOCKED
                                    : STRIDE_FAULTED;
}

bool traced_contents(traced_machine *self, key_list *keys) {
    problem ignored;
    self->contents = keys;
    bool found = machine_contents(self->simulator, &ignored);
    self->contents = NULL;
    return found;
}

void traced_record(traced_machine *self, call_list *calls) {
    self->calls = calls;
}

bool traced_call(traced_machine *self, operation op, uint32_t maker, call *done) {
    call_list calls = {0};
    self->calls = &calls;
    traced_give(self, 0, op);
    self->threads.items[0].maker = maker;
    while (machine_state(self->simulator, 0) == THREAD_READY && traced_step(self, 0) == STEP_TAKEN)
        continue;
    *done = calls.count ? calls.items[0] : (call){.op = op, .end = NOT_YET};
    self->calls = NULL;
    ARRAY_FREE(&calls);
    return has_returned(done);
}

action traced_coming(const traced_machine *self, uint32_t thread) {
    heap_place place;
    if (!locate_coming(self, thread, &place))
        return (action){0};
    const cset_request *coming = machine_request(self->simulator, thread);
    return (action){.kind = coming->action == CSET_DO_READ  ? ACT_READ
                            : coming->action < CSET_DO_LOCK ? ACT_WRITE
                                                            : ACT_LOCKING,
                    .node = self->names.items[place.node - 1],
                    .field = field_name(place.field, place.word),
                    .at = source_position(coming->at)};
}

unsigned traced_restarts(const traced_machine *self, uint32_t thread) {
    return self->threads.items[thread].restarts;
}

uint64_t traced_history(const traced_machine *self, uint32_t thread) {
    return self->threads.items[thread].history;
}

uint64_t traced_hash(const traced_machine *self) {
    uint64_t hash = hash_named_heap(&self->names, machine_heap(self->simulator));
    ARRAY_EACH(thread, &self->threads)
        hash = hash_more(hash, thread->history);
    return hash;
}
