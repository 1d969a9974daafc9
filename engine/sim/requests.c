/* What each request of a thread does to the machine, and the event that records it. */
#include <string.h>

#include "engine/sim/machine_parts.h"

/* One request on its way to an answer. */
typedef struct {
    machine *machine;
    simulated_thread *thread;
    const cset_request *request;
    heap_place place;
    event event;
    cset_word answer;
} service;

bool is_field_access(cset_action action) {
    return action <= CSET_DO_REVERT;
}

event_kind event_kind_of(cset_action action) {
    static const event_kind kinds[] = {
        [CSET_DO_READ] = EV_READ,
        [CSET_DO_WRITE] = EV_WRITE,
        [CSET_DO_INIT] = EV_WRITE,
        [CSET_DO_CAS] = EV_CAS,
        [CSET_DO_SWAP] = EV_RMW,
        [CSET_DO_ADD] = EV_RMW,
        [CSET_DO_OR] = EV_RMW,
        [CSET_DO_LOCK] = EV_LOCK,
        [CSET_DO_TRYLOCK] = EV_TRYLOCK,
        [CSET_DO_UNLOCK] = EV_UNLOCK,
        [CSET_DO_LOCK_SHARED] = EV_LOCK,
        [CSET_DO_UNLOCK_SHARED] = EV_UNLOCK,
        [CSET_DO_UPGRADE] = EV_TRYLOCK,
        [CSET_DO_TRYLOCK_AT] = EV_TRYLOCK,
        [CSET_DO_SEAL] = EV_TRYLOCK,
        [CSET_DO_REVERT] = EV_UNLOCK,
        [CSET_DO_FREE] = EV_FREE,
        [CSET_DO_RETIRE] = EV_RETIRE,
        [CSET_DO_NEW] = EV_ALLOC,
        [CSET_DO_NEW_KEYED] = EV_ALLOC,
        [CSET_DO_WAIT] = EV_WAIT,
        [CSET_DO_BEGIN_PARSE] = EV_BEGIN_PARSE,
        [CSET_DO_END_PARSE] = EV_END_PARSE,
        [CSET_DO_BEGIN_MODIFY] = EV_BEGIN_MODIFY,
        [CSET_DO_END_MODIFY] = EV_END_MODIFY,
        [CSET_DO_CRASH] = EV_RETURN,
    };
    return kinds[action];
}

symbol source_position(const char *at) {
    if (!at)
        return NULL;
    const char *slash = strrchr(at, '/');
    return intern(slash ? slash + 1 : at);
}

static cached_name *cache_slot(machine *self, const void *source) {
    return &self->names[hash_word((uintptr_t)source) % CACHED_NAMES];
}

static symbol cached_position(machine *self, const char *at) {
    cached_name *slot = cache_slot(self, at);
    if (slot->source != at)
        *slot = (cached_name){at, source_position(at)};
    return slot->name;
}

static symbol cached_field_name(machine *self, heap_place place) {
    if (place.field->count != 1)
        return field_name(place.field, place.word);
    cached_name *slot = cache_slot(self, place.field);
    if (slot->source != place.field)
        *slot = (cached_name){place.field, field_name(place.field, place.word)};
    return slot->name;
}

static heap_node *node_of(const service *job) {
    return heap_node_at(&job->machine->memory, job->place.node);
}

static bool fail_on_field(const service *job, fault_kind kind, const char *verb, const char *why) {
    text name = {0};
    machine_name_field(job->machine, job->request->address, &name);
    machine_fail(job->machine, job->thread, kind, "%s %s%s", verb, text_string(&name), why);
    text_free(&name);
    return false;
}

bool is_recordable(cset_word number) {
    return (number >= -LARGEST_INTEGER && number <= LARGEST_INTEGER) ||
           number == CSET_MINUS_INFINITY || number == CSET_PLUS_INFINITY;
}

static bool check_value(const service *job, cset_word value) {
    if (heap_holds(&job->machine->memory, value))
        return offset_at(value) <= CSET_TAG_BITS ||
               fail_on_field(job, FAULT_MEMORY, "gave", " the address of a field, not of a node");
    if ((job->place.field->type & ~(unsigned)CSET_FIELD_FIXED) == CSET_FIELD_REFERENCE)
        return (uint64_t)value <= CSET_TAG_BITS ||
               fail_on_field(job, FAULT_MEMORY, "gave", " a wild reference, not one from NEW");
    return is_recordable(value) ||
           fail_on_field(job, FAULT_MEMORY, "gave", " a number beyond ±(2^53−1)");
}

static void note_change(const service *job) {
    job->machine->changes++;
    job->thread->watch.changes++;
}

static bool store(service *job, cset_word value) {
    heap_node *node = node_of(job);
    cset_word *word = &node->words[job->place.word];
    if (node->published && job->place.field->type & CSET_FIELD_FIXED)
        return fail_on_field(job, FAULT_MEMORY, "changed",
                             ", which is FIXED, after its node was published");
    if (node->published && job->request->action == CSET_DO_INIT)
        return fail_on_field(job, FAULT_MEMORY, "used INIT on",
                             " after its node was published; that takes a WRITE");
    /* Filling a node that a retry will drop is no progress. */
    if (node->published || job->request->action != CSET_DO_INIT || *word)
        spin_note_store(&job->thread->watch, job->request->address, *word, value);
    if (node->published && *word != value)
        note_change(job);
    *word = value;
    if (node->published)
        heap_publish(&job->machine->memory, value);
    return true;
}

static bool serve_data(service *job) {
    const cset_request *request = job->request;
    const cset_field *field = job->place.field;
    cset_word old = node_of(job)->words[job->place.word];
    cset_word value = request->action == CSET_DO_READ ? old
                      : request->action == CSET_DO_OR ? old | request->value
                      : request->action == CSET_DO_ADD
                          ? (cset_word)((uint64_t)old + (uint64_t)request->value)
                          : request->value;
    job->event.value = field_value(field, value);
    job->answer = job->event.kind == EV_WRITE ? 0 : old;
    bool pooled = job->machine->memory.pooled;
    if (pooled && request->action == CSET_DO_CAS && old == request->expect &&
        !check_for_aba(job->machine, job->thread))
        return false;
    if (pooled && request->action != CSET_DO_INIT)
        note_sighting(job->machine, job->thread,
                      request->action == CSET_DO_CAS && old != request->expect ? 0 : value);
    if (request->action == CSET_DO_READ)
        return true;
    if (!check_value(job, value))
        return false;
    if (request->action != CSET_DO_CAS)
        return store(job, value);
    job->event.expect = field_value(field, request->expect);
    job->event.seen = field_value(field, old);
    job->answer = job->event.ok = old == request->expect;
    return check_value(job, request->expect) && (!job->event.ok || store(job, value));
}

static bool serve_lock(service *job) {
    const cset_request *request = job->request;
    cset_word *word = &node_of(job)->words[job->place.word];
    cset_word before = *word;
    bool versioned = job->place.field->type == CSET_FIELD_VERSION_LOCK;
    lock_outcome outcome =
        locks_apply(&job->machine->locks, request, job->thread->number, versioned ? word : NULL);
    if (outcome == LOCK_NOT_HELD)
        return fail_on_field(
            job, FAULT_LOCK, request->action == CSET_DO_UPGRADE ? "upgraded" : "unlocked",
            before == CSET_SEALED ? ", which is sealed for good" : ", which it does not hold");
    job->event.shared =
        request->action == CSET_DO_LOCK_SHARED || request->action == CSET_DO_UNLOCK_SHARED;
    job->answer = job->event.ok = job->event.kind == EV_TRYLOCK && outcome == LOCK_CHANGED;
    if (outcome == LOCK_CHANGED) {
        spin_note_store(&job->thread->watch, request->address, before, versioned ? *word : !before);
        note_change(job);
    }
    return true;
}

static bool serve_access(service *job) {
    problem why;
    if (!heap_locate(&job->machine->memory, job->request->address, &job->place, &why)) {
        machine_fail(job->machine, job->thread, FAULT_MEMORY, "%s", why.message);
        return false;
    }
    job->event.has_node = true;
    job->event.node = job->place.node;
    job->event.field = cached_field_name(job->machine, job->place);
    return job->request->action < CSET_DO_LOCK ? serve_data(job) : serve_lock(job);
}

static bool fail_with(const service *job, fault_kind kind, const char *what) {
    machine_fail(job->machine, job->thread, kind, "%s", what);
    return false;
}

static bool serve_disposal(service *job) {
    bool freeing = job->request->action == CSET_DO_FREE;
    cset_word address = job->request->address;
    if (!heap_holds(&job->machine->memory, address) || offset_at(address))
        return fail_with(job, FAULT_MEMORY,
                         freeing ? "freed a null, tagged or wild reference"
                                 : "retired a null, tagged or wild reference");
    job->place.node = node_at(address);
    heap_node *node = node_of(job);
    /* Retiring twice does harm only once a scheme frees twice, and that is caught here. */
    if (node->freed) {
        text name = {0};
        heap_name_node(&job->machine->memory, job->place.node, &name);
        machine_fail(job->machine, job->thread, FAULT_MEMORY, "%s node %s, which was freed before",
                     freeing ? "freed" : "retired", text_string(&name));
        text_free(&name);
        return false;
    }
    if (freeing)
        machine_release(job->machine, job->place.node);
    else
        node->retired = true;
    if (freeing && node->published)
        note_change(job);
    job->event.has_node = true;
    job->event.node = job->place.node;
    return true;
}

static bool serve_allocation(service *job) {
    const cset_layout *layout = job->request->detail;
    bool keyed = job->request->action == CSET_DO_NEW_KEYED;
    uint64_t extra = keyed ? 0 : (uint64_t)job->request->value;
    uint64_t fixed = layout->size / sizeof(cset_word);
    if (extra > MAX_WORDS || fixed + extra > MAX_WORDS)
        return fail_with(job, FAULT_MEMORY, "asked for a node of a negative or enormous size");
    if (keyed && !is_recordable(job->request->value))
        return fail_with(job, FAULT_MEMORY, "made a node with a key beyond ±(2^53−1)");
    job->place.node = machine_allocate(job->machine, layout, (uint32_t)(fixed + extra));
    if (keyed) {
        node_of(job)->has_key = true;
        node_of(job)->key = job->request->value;
        job->event.key = (trace_value){VALUE_INTEGER, 0, job->request->value};
    }
    job->event.has_node = true;
    job->event.node = job->place.node;
    job->answer = address_of(job->place.node);
    return true;
}

static bool serve_phase_mark(service *job) {
    cset_action action = job->request->action;
    job->thread->phase = action == CSET_DO_BEGIN_PARSE    ? PHASE_PARSE
                         : action == CSET_DO_BEGIN_MODIFY ? PHASE_MODIFY
                                                          : PHASE_NONE;
    if (action == CSET_DO_END_MODIFY)
        job->event.value = job->request->value == RESTART
                               ? (trace_value){.kind = VALUE_RESTART}
                               : (trace_value){VALUE_BOOLEAN, 0, job->request->value == DONE};
    return true;
}

static bool dispatch(service *job) {
    switch (job->request->action) {
    case CSET_DO_FREE:
    case CSET_DO_RETIRE:
        return serve_disposal(job);
    case CSET_DO_NEW:
    case CSET_DO_NEW_KEYED:
        return serve_allocation(job);
    case CSET_DO_MINE:
        job->answer = job->thread->own_node;
        return job->answer || fail_with(job, FAULT_MEMORY,
                                        "used MINE outside an operation or without .thread_state");
    case CSET_DO_ENTER_LOOP: /* Tells apart the depths at which a recursion has one loop open. */
        job->answer = (cset_word)runner_stack(job->thread->runner).size;
        return true;
    case CSET_DO_HEIGHT:
        job->answer = setup_height(&job->machine->start, job->request->value);
        return true;
    case CSET_DO_BEGIN_PARSE:
    case CSET_DO_END_PARSE:
    case CSET_DO_BEGIN_MODIFY:
    case CSET_DO_END_MODIFY:
        return serve_phase_mark(job);
    case CSET_DO_CRASH:
        return fail_with(job, FAULT_CRASH, job->request->detail);
    default:
        return !is_field_access(job->request->action) || serve_access(job);
    }
}

/* The table gives EV_INVOKE for a request without an event. A scheme's looks at its own private
 * notes would only bury the algorithm's events. */
static bool is_worth_recording(const service *job) {
    return job->event.kind != EV_INVOKE &&
           !(job->event.kind == EV_READ && job->event.reclaim && !node_of(job)->published);
}

bool machine_serve(machine *self, simulated_thread *thread, cset_word *answer) {
    const cset_request *request = thread->request;
    service job = {.machine = self, .thread = thread, .request = request};
    job.event.kind = event_kind_of(request->action);
    job.event.thread = thread->number;
    job.event.reclaim = request->reclaim;
    job.event.at = cached_position(self, request->at);
    if (!dispatch(&job))
        return false;
    if (is_worth_recording(&job))
        machine_send(self, &job.event);
    if (self->listener)
        self->listener(self->sink.context, request, &job.event, job.answer);
    spin_note_answer(&thread->watch, request, job.event.at, job.answer);
    *answer = job.answer;
    return true;
}
