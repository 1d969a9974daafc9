/* The machine runs threads one step at a time, in whatever order it is told to.
 *
 * A thread is a runner that is suspended at a request. A step serves that request, which is the
 * one access that other threads could notice, and then goes on serving until the next such access
 * or the return. So `WRITE(prev->next, new_node(key, curr))` is one step: the allocation and the
 * stores into the private node went with the step before. Each request that is served becomes an
 * event.
 *
 * Nothing here is random and nothing reads a clock, so a set-up, programs and a schedule always
 * give the same events. After a fault no thread steps again. Two runs stay out of the trace, which
 * shows only their outcome: building the initial structure, and finding what it holds. */
#include "engine/sim/machine.h"

#include <inttypes.h>
#include <string.h>

#include "base/files.h"
#include "base/parallel.h"
#include "engine/fiber/runner.h"
#include "engine/registry.h"
#include "engine/semantics/partial.h"
#include "engine/sim/block_nodes.h"
#include "engine/sim/memory.h"
#include "engine/sim/spin.h"
#include "engine/sim/sweep.h"
#include "spec/spec.h"

/* Far more steps than any operation needs. A walk gets extra for each node that it might visit. */
enum { MAX_SOLO_STEPS = 100000, ALLOWANCE_PER_NODE = 32 };
/* Work that no trace shows heeds Ctrl-C only once it is long, since a witness is still replayed. */
enum { LONG_SOLO_WORK = 1 << 20 };
enum { STEPS_PER_CHOICE = 3 }; /* on average, in a random run */
enum { SHORT_LIST = 64, NAME_CACHE_BITS = 10 };

typedef struct {
    uint32_t number;
    program operations;
    size_t finished;
    runner *runner;              /* only while an operation runs */
    const cset_request *request; /* what it waits to have answered */
    ARRAY(cset_word) answers;    /* what it has had, with which a runner at rest is woken */
    phase_kind phase;
    bool is_joined;     /* its next access belongs to the step of the last */
    step_choice choice; /* for its next access */
    cset_word own_node;
    cset_result result;
    spin_watch watch;
    map sightings; /* with a pooled heap: the node that it last read in each field */
    size_t nodes_when_disturbed;
    uint64_t changes_seen; /* the machine's count as of this thread's last step */
} simulated_thread;

struct machine {
    setup start;
    shared_memory memory;
    cset_word root;
    cset_word builders_node; /* the thread state with which the initial keys were inserted */
    ARRAY(simulated_thread) threads;
    map named_keys;      /* each with its successful inserts less its successful deletes */
    uint64_t solo_steps; /* that no trace shows */
    uint64_t changes;    /* to published memory and locks */
    event_sink sink;
    request_listener *listener;
    uint64_t events;
    bool silent;          /* while it builds the structure or looks at the contents */
    map *written;         /* while plain C builds the structure; see block_send_image */
    race_detector *races; /* NULL in a copy, and under c11, which finds its own */
    weak_layer *weak;     /* NULL under sc, and while it is silent */
    symbol leak;
    bool faulted;
    fault fault;
    uint64_t code_number; /* see cached_position */
};

/* Diagnostics. */

symbol source_position(const char *at) {
    return at ? intern(base_name(at)) : NULL;
}

/* Records a fault of the thread's request, and is false. `what` ends a sentence about its
 * operation. */
static bool fail(machine *self, const simulated_thread *thread, fault_kind kind, const char *what) {
    const char *site = thread->runner ? runner_crash_site(thread->runner) : NULL;
    self->faulted = true;
    self->fault =
        (fault){kind, thread->number, source_position(site ? site : thread->request->at), {{0}}};
    if (thread->finished >= thread->operations.count)
        return FAIL(&self->fault.why, "its create function %s", what);
    operation op = thread->operations.items[thread->finished];
    const thread_label name = thread_name(thread->number);
    if (!op.code->takes_key)
        return FAIL(&self->fault.why, "%s's %s %s", name.letters, op.code->name, what);
    return FAIL(&self->fault.why, "%s's %s %" PRId64 " %s", name.letters, op.code->name, op.key,
                what);
}

bool machine_owes_release(const machine *self, uint32_t thread) {
    if (thread >= self->threads.count)
        return false;
    const program *given = &self->threads.items[thread].operations;
    return given->count &&
           is_lock_operation(self->start.algorithm, ARRAY_LAST(given), ACQUIRE_LOCK);
}

/* An idle thread that rightly holds the lock under test, for want of a release; or NULL. */
static const simulated_thread *idle_holder(const machine *self) {
    ARRAY_EACH(thread, &self->threads)
        if (thread->finished == thread->operations.count &&
            machine_owes_release(self, thread->number))
            return thread;
    return NULL;
}

static void tell_holder(const machine *self, uint32_t waiter, uint32_t holder, text *story) {
    bool running = holder < self->threads.count && self->threads.items[holder].runner;
    if (holder == waiter)
        text_add_string(story, ", which it holds itself");
    else
        text_add(story, ", which %s holds%s", thread_name(holder).letters,
                 running ? "" : " although its operation has returned");
}

static bool has_company(const machine *self, const simulated_thread *thread) {
    ARRAY_EACH(other, &self->threads)
        if (other != thread && other->finished < other->operations.count)
            return true;
    return false;
}

static size_t buffered_by(const machine *self, uint32_t thread) {
    return self->weak ? buffered_count(&self->weak->state.buffers, thread) : 0;
}

static void tell_wait_of(const machine *self, const simulated_thread *thread, text *story) {
    const cset_request *request = thread->request;
    uint32_t holder = 0;
    text_add_string(story, thread_name(thread->number).letters);
    const simulated_thread *idle = idle_holder(self);
    if (idle) {
        text_add(story, " waits: %s holds the lock, and has not been given a release",
                 thread_name(idle->number).letters);
    } else if (memory_blocks(&self->memory, request, &holder)) {
        text_add_string(story, " waits for ");
        memory_name(&self->memory, request, story);
        tell_holder(self, thread->number, holder, story);
    } else {
        text_add(story, " spins%s",
                 has_company(self, thread) ? ", and cannot leave its loop until another thread acts"
                                           : " in an endless loop, with no other thread running");
    }
    ARRAY_EACH(other, &self->threads)
        if (buffered_by(self, other->number))
            text_add(story, "; %s has a store in its buffer, which %s:flush lets out",
                     thread_name(other->number).letters, thread_name(other->number).letters);
    text_add(story, " (%s)", source_position(request->at));
}

void machine_tell_wait(const machine *self, uint32_t thread, text *story) {
    if (thread < self->threads.count && self->threads.items[thread].runner)
        tell_wait_of(self, &self->threads.items[thread], story);
}

bool machine_stuck(const machine *self, text *story) {
    size_t waiting = 0;
    bool restless = false;
    ARRAY_EACH(thread, &self->threads) {
        thread_state state = machine_state(self, thread->number);
        if (state == THREAD_READY || buffered_by(self, thread->number))
            return false;
        waiting += state != THREAD_IDLE;
        restless |= state == THREAD_SPINNING && !thread->watch.quiet;
    }
    if (self->faulted || !waiting || (restless && waiting > 1))
        return false;
    ARRAY_EACH(thread, &self->threads)
        if (story && thread->runner) {
            tell_wait_of(self, thread, story);
            text_add_string(story, --waiting ? "; " : "");
        }
    return true;
}

bool machine_deadlocked(const machine *self, text *story) {
    return !idle_holder(self) && machine_stuck(self, story);
}

/* Requests. */

/* For an event that has its thread. */
static inline void pass_to_sink(machine *self, const event *next) {
    self->events++;
    if (self->sink.take)
        self->sink.take(self->sink.context, next);
}

static void send_made(machine *self, const event *next) {
    if (self->silent)
        return;
    if (self->memory.heap.pooled && !self->memory.heap.plain) {
        event renumbered = with_trace_ids(&self->memory.heap, *next);
        pass_to_sink(self, &renumbered);
    } else {
        pass_to_sink(self, next);
    }
}

static void send_event(machine *self, uint32_t thread, event next) {
    next.thread = thread;
    send_made(self, &next);
}

typedef struct {
    machine *from;
    uint32_t thread;
    symbol at;
} event_sender;

static void send_for(void *context, const event *next) {
    const event_sender *sender = context;
    event placed = *next;
    placed.at = sender->at;
    send_event(sender->from, sender->thread, placed);
}

/* Every event needs its line's and its field's symbol, which take longer to make than a step. */
typedef struct {
    const void *source;
    uint64_t number;
    symbol name;
} cached_name;

static inline cached_name *cache_slot(const void *source, uint64_t number) {
    static _Thread_local cached_name names[1 << NAME_CACHE_BITS];
    return &names[((uintptr_t)source + number) * 0x9e3779b97f4a7c15U >> (64 - NAME_CACHE_BITS)];
}

/* Compiled code is never unloaded, and has the number 0. A program of plain C may be freed, and its
 * addresses used again, so each machine that is made for one has a number of its own. */
static inline symbol cached_position(const machine *self, const char *at) {
    cached_name *slot = cache_slot(at, self->code_number);
    if (slot->source != at || slot->number != self->code_number)
        *slot = (cached_name){at, self->code_number, source_position(at)};
    return slot->name;
}

/* Of compiled code. */
static inline symbol cached_field_name(const cset_field *field, uint32_t word) {
    cached_name *slot = cache_slot(field, word);
    if (slot->source != field || slot->number != word)
        *slot = (cached_name){field, word, field_name(field, word)};
    return slot->name;
}

/* Tells the thread's spin watch of a store, and counts what other threads could notice. */
static void note_change(machine *self, simulated_thread *thread, const served_request *served) {
    const action_traits *traits = traits_of(thread->request->action);
    bool published = heap_node_at(&self->memory.heap, served->node)->published;
    bool is_lock = traits->target == CSET_ON_A_LOCK;
    bool unversioned = is_lock && served->field->type != CSET_FIELD_VERSION_LOCK;
    /* Filling a node that a retry will drop is no progress. */
    bool fills = self->memory.heap.plain ? partial_unpack(served->before, 1).undefined
                                         : traits->only_private && !served->before;
    if (served->field && (published || !fills))
        spin_note_store(&thread->watch, thread->request->address, served->before,
                        unversioned ? !served->before : served->after);
    if (is_lock || (published && (!served->field || served->before != served->after))) {
        self->changes++;
        thread->watch.changes++;
    }
}

static void follow_plain(machine *self, simulated_thread *thread, const memory_request *job,
                         event *made) {
    const cset_request *request = job->request;
    event_sender sender = {self, thread->number, made->at};
    block_event(&self->memory.heap, request, &job->served, made,
                (event_sink){self->silent ? NULL : send_for, &sender});
    if (!cset_accesses_field(request->action))
        return;
    const cset_access *access = request->detail;
    thread->is_joined = access->joins_next;
    if (self->written && job->changes && traits_of(request->action)->target == CSET_ON_DATA)
        map_put(self->written, (uint64_t)request->address)->pointer = (void *)access;
    if (self->races)
        race_detector_take(self->races, request->action,
                           heap_node_at(&self->memory.heap, job->served.node)->id,
                           (racing_access){thread->number, self->events, made->at, false,
                                           offset_at(request->address), access},
                           job->changes);
}

static void provide_own_node(machine *self, simulated_thread *thread) {
    const cset_layout *layout = self->start.algorithm->thread_state;
    if (!layout || thread->own_node)
        return;
    if (self->memory.heap.plain) {
        cset_request request = own_block_request(layout);
        memory_request job = {.request = &request};
        if (!memory_serve(&self->memory, &job))
            text_free(&job.fault);
        thread->own_node = job.served.answer;
        event made = request_event(&request, &job.served);
        follow_plain(self, thread, &job, &made);
        send_event(self, thread->number, made);
        return;
    }
    uint32_t node =
        heap_allocate(&self->memory.heap, layout, layout->size / sizeof(cset_word), false);
    thread->own_node = address_of(node);
    send_event(self, thread->number, (event){EV_ALLOC, .has_node = true, .node = node});
}

/* The requests that concern the thread, and not memory. */
static bool serve_thread(machine *self, simulated_thread *thread, cset_word *answer) {
    const cset_request *request = thread->request;
    switch (request->action) {
    case CSET_DO_MINE:
        if (self->memory.heap
                .plain) /* its create function may use them too, after the root is made */
            provide_own_node(self, thread);
        return (*answer = thread->own_node) ||
               fail(self, thread, FAULT_MEMORY,
                    "used MINE outside an operation or without .thread_state");
    case CSET_DO_THREAD_ID:
        *answer = setup_thread_id(&self->start, thread->number);
        if (self->start.algorithm->max_threads &&
            thread->number > self->start.algorithm->max_threads)
            return fail(self, thread, FAULT_MEMORY, "used THREAD_ID in a thread past .max_threads");
        return asks_thread_id(self->start.algorithm) || self->start.algorithm->plain ||
               fail(self, thread, FAULT_MEMORY, "used THREAD_ID without .max_threads");
    case CSET_DO_UNMODELLED:
        return fail(self, thread, FAULT_UNMODELLED, request->detail);
    case CSET_DO_ENTER_LOOP:
        *answer = runner_loop_frame(thread->runner);
        return true;
    case CSET_DO_HEIGHT:
        *answer = setup_height(&self->start, request->value);
        return true;
    case CSET_DO_BEGIN_PARSE:
    case CSET_DO_BEGIN_MODIFY:
        thread->phase = request->action == CSET_DO_BEGIN_PARSE ? PHASE_PARSE : PHASE_MODIFY;
        return true;
    case CSET_DO_END_PARSE:
    case CSET_DO_END_MODIFY:
        thread->phase = PHASE_NONE;
        return true;
    default:
        return request->action != CSET_DO_CRASH || fail(self, thread, FAULT_CRASH, request->detail);
    }
}

static bool fail_in_memory(machine *self, const simulated_thread *thread, memory_request *job) {
    bool misuses_lock = job->kind == UNLOCKS_UNHELD || job->kind == UNLOCKS_SEALED;
    fail(self, thread,
         misuses_lock                 ? FAULT_LOCK
         : unmodelled_part(job->kind) ? FAULT_UNMODELLED
                                      : FAULT_MEMORY,
         text_string(&job->fault));
    text_free(&job->fault);
    return false;
}

static weak_access coming_access(const machine *self, const simulated_thread *thread) {
    weak_access coming = weak_access_on(&self->memory, &self->start, thread->request,
                                        thread->number, thread->is_joined);
    coming.choice = thread->choice;
    return coming;
}

/* A scheme's looks at its own private notes would only bury the algorithm's events. */
static bool is_traced(const machine *self, const event *made, uint32_t node) {
    return made->kind != NO_EVENT && !(made->kind == EV_READ && made->reclaim &&
                                       !heap_node_at(&self->memory.heap, node)->published);
}

/* Makes the event of a request that has been served, for all who follow the run. `access` is NULL
 * under sc. */
static void tell_request(machine *self, simulated_thread *thread, memory_request *job,
                         const weak_access *access) {
    if (job->served.field && !self->memory.heap.plain)
        job->served.name = cached_field_name(job->served.field, job->word);
    event made = request_event(job->request, &job->served);
    if (made.kind == EV_FENCE && !access)
        made.kind = NO_EVENT;
    made.thread = thread->number;
    made.at = cached_position(self, job->request->at);
    if (self->memory.heap.plain)
        follow_plain(self, thread, job, &made);
    if (access)
        weak_layer_follow(self->weak, &self->memory.heap, job, access, &made, self->events);
    if (is_traced(self, &made, job->served.node))
        send_made(self, &made);
    if (self->listener)
        self->listener(self->sink.context, job->request, &made, job->served.answer);
}

static inline void keep_answer(simulated_thread *thread, cset_word answer) {
    ARRAY_PUSH(&thread->answers, answer);
    spin_note_answer(&thread->watch, answer);
}

static bool serve_in_full(machine *self, simulated_thread *thread) {
    const cset_request *request = thread->request;
    memory_request job = blank_memory_request;
    job.request = request;
    job.thread = thread->number;
    job.sightings = &thread->sightings;
    weak_access access;
    if (self->weak)
        access = coming_access(self, thread);
    thread->choice = is_look_of_cas(request) ? thread->choice : 0;
    if (self->weak ? !weak_layer_serve(self->weak, &self->memory, &job, &access)
                   : !memory_serve(&self->memory, &job))
        return fail_in_memory(self, thread, &job);
    if (!serve_thread(self, thread, &job.served.answer))
        return false;
    if (job.changes)
        note_change(self, thread, &job.served);
    if (job.changes && stores_in_public(self->start.reclaim, request))
        heap_publish(&self->memory.heap, job.served.after);
    if (!self->silent || self->memory.heap.plain)
        tell_request(self, thread, &job, self->weak ? &access : NULL);
    keep_answer(thread, job.served.answer);
    if (!cset_accesses_field(request->action))
        spin_note_mark(&thread->watch, request, cached_position(self, request->at),
                       job.served.answer);
    return true;
}

static void serve_read(machine *self, simulated_thread *thread, heap_place place) {
    const cset_request *request = thread->request;
    cset_word word = heap_node_at(&self->memory.heap, place.node)->words[place.word];
    if (!self->silent) {
        served_request served = {
            place.node, place.field, cached_field_name(place.field, place.word), word, word, word};
        event made;
        make_read_event(&made, &served, request->reclaim);
        made.thread = thread->number;
        made.at = cached_position(self, request->at);
        if (is_traced(self, &made, place.node))
            pass_to_sink(self, &made);
        if (self->listener)
            self->listener(self->sink.context, request, &made, word);
    }
    keep_answer(thread, word);
}

static void serve_annotation(machine *self, simulated_thread *thread) {
    const cset_request *request = thread->request;
    cset_word answer =
        request->action == CSET_DO_ENTER_LOOP ? runner_loop_frame(thread->runner) : 0;
    symbol at = cached_position(self, request->at);
    if (self->listener) {
        event made = blank_event;
        made.kind = NO_EVENT;
        made.thread = thread->number;
        made.reclaim = request->reclaim;
        made.at = at;
        self->listener(self->sink.context, request, &made, answer);
    }
    keep_answer(thread, answer);
    spin_note_mark(&thread->watch, request, at, answer);
}

/* Five requests in six are reads or annotations. Those concern only their own thread, unless memory
 * is weak, made of blocks or pooled, and so they can leave out most of serve_in_full. */
static bool find_answer(machine *self, simulated_thread *thread) {
    const cset_request *request = thread->request;
    const heap *nodes = &self->memory.heap;
    heap_place place;
    if (self->weak || nodes->plain || nodes->pooled)
        return serve_in_full(self, thread);
    if (request->action == CSET_DO_READ && !heap_find(nodes, request->address, &place))
        serve_read(self, thread, place);
    else if (traits_of(request->action)->target == CSET_ANNOTATES)
        serve_annotation(self, thread);
    else
        return serve_in_full(self, thread);
    return true;
}

/* Steps. Those functions that resume a fiber are inline; see engine/fiber/context.h. */

static ALWAYS_INLINE bool serve_one(machine *self, simulated_thread *thread) {
    if (!find_answer(self, thread))
        return false;
    thread->request = runner_answer(thread->runner, ARRAY_LAST(&thread->answers));
    return true;
}

static uint64_t allowance(uint64_t base, size_t nodes) {
    return base + (uint64_t)ALLOWANCE_PER_NODE * nodes;
}

static inline bool is_blocked(const machine *self, const simulated_thread *thread) {
    uint32_t holder;
    return thread->runner && may_wait(thread->request->action) &&
           memory_blocks(&self->memory, thread->request, &holder) &&
           !heap_node_at(&self->memory.heap, node_at(thread->request->address))->freed;
}

/* A bad address counts as shared, so that the user sees the access coming before it faults. */
static ALWAYS_INLINE bool takes_a_step(const machine *self, const simulated_thread *thread) {
    cset_word address = thread->request->address;
    if (self->weak) {
        weak_access coming = coming_access(self, thread);
        if (weak_takes_step(&self->weak->state, &coming))
            return true;
    }
    return cset_accesses_field(thread->request->action) && !thread->is_joined &&
           (!heap_holds(&self->memory.heap, address) ||
            heap_node_at(&self->memory.heap, node_at(address))->published ||
            is_blocked(self, thread));
}

static void count_update(machine *self, operation op, cset_result result) {
    op_kind kind = op_kind_named(op.code->name);
    map_entry *named = map_find(&self->named_keys, (uint64_t)op.key);
    if (named && result.number && (kind == OP_INSERT || kind == OP_DELETE))
        named->number += kind == OP_INSERT ? 1 : UINT64_MAX;
}

static bool finish_operation(machine *self, simulated_thread *thread) {
    cset_result result;
    if (!read_result(thread->request, &result))
        return fail(self, thread, FAULT_CRASH, "returned a result that a trace cannot hold");
    if (self->weak)
        weak_layer_return(self->weak, &self->start, thread->number,
                          thread->operations.items[thread->finished], self->events);
    thread->result = result;
    if (!self->silent)
        send_event(self, thread->number, return_event(result));
    runner_free(thread->runner);
    thread->runner = NULL;
    thread->phase = PHASE_NONE;
    if (thread->finished < thread->operations.count)
        count_update(self, thread->operations.items[thread->finished], result);
    thread->finished++;
    return true;
}

/* Serves all that goes along with a step, up to the next shared access or the return. */
static ALWAYS_INLINE bool serve_local_requests(machine *self, simulated_thread *thread) {
    uint64_t left = allowance(MAX_LOCAL_REQUESTS, self->memory.heap.nodes.count);
    for (; !takes_a_step(self, thread); left--) {
        if (thread->request->action == CSET_DO_RETURN)
            return finish_operation(self, thread);
        if (left == 0)
            return fail(self, thread, FAULT_RUNAWAY,
                        "ran away: it loops on and on without touching shared memory");
        if (!serve_one(self, thread))
            return false;
    }
    return true;
}

static bool invoke(machine *self, simulated_thread *thread) {
    spin_begin_operation(&thread->watch);
    map_clear(&thread->sightings);
    thread->nodes_when_disturbed = self->memory.heap.nodes.count;
    thread->runner = runner_new();
    thread->answers.count = 0;
    if (thread->finished == thread->operations.count) {
        thread->request = runner_start_create(thread->runner, &self->start);
        return serve_local_requests(self, thread);
    }
    operation op = thread->operations.items[thread->finished];
    if (self->weak)
        weak_layer_invoke(self->weak, &self->start, thread->number, op, self->events);
    provide_own_node(self, thread);
    if (!self->silent)
        send_event(self, thread->number, invoke_event(op.code, op.key));
    thread->request = runner_start(thread->runner, &self->start, self->root, op);
    return serve_local_requests(self, thread);
}

/* A stack cannot be copied, so a thread of a copied machine runs its operation again, with the
 * answers that it had, when it is next to step. False on a fault. */
static bool wake(machine *self, simulated_thread *thread) {
    if (!runner_is_resting(thread->runner))
        return true;
    cset_request before = *thread->request;
    thread->request = runner_start(thread->runner, &self->start, self->root,
                                   thread->operations.items[thread->finished]);
    runner_answer_all(thread->runner, thread->answers.items, thread->answers.count);
    if (thread->request->action == before.action && thread->request->address == before.address &&
        thread->request->value == before.value)
        return true;
    return fail(self, thread, FAULT_CRASH,
                "did something else when it was run again: it has state outside its nodes and "
                "local variables");
}

static bool check_progress(machine *self, simulated_thread *thread) {
    if (spin_note_step(&thread->watch))
        spin_note_stack(&thread->watch, thread->request, runner_stack(thread->runner));
    uint64_t most = allowance(MAX_SOLO_STEPS, thread->nodes_when_disturbed);
    if (thread->watch.spinning || thread->watch.steps <= most)
        return true;
    problem what;
    problem_set(&what, "ran away: it took %" PRIu64 " steps undisturbed, and has not returned",
                most);
    return fail(self, thread, FAULT_RUNAWAY, what.message);
}

static bool flush(machine *self, simulated_thread *thread) {
    event made;
    bool landed = weak_layer_flush(self->weak, &self->memory.heap, thread->number, &made);
    thread->changes_seen += thread->changes_seen == self->changes;
    self->changes++;
    if (landed) {
        send_event(self, thread->number, made);
        return true;
    }
    fail(self, thread, FAULT_MEMORY,
         "made a store that was still in its buffer when another thread freed the node");
    self->fault.at = made.at;
    return false;
}

static bool drain(machine *self, simulated_thread *thread) {
    weak_access coming = coming_access(self, thread);
    while (weak_must_flush(&self->weak->state, &coming))
        if (!flush(self, thread))
            return false;
    return true;
}

static ALWAYS_INLINE bool serve_step(machine *self, simulated_thread *thread) {
    if (self->weak && !drain(self, thread))
        return false;
    if (thread->request->action == CSET_DO_RETURN)
        return finish_operation(self, thread);
    return is_blocked(self, thread) ||
           (serve_one(self, thread) && serve_local_requests(self, thread));
}

static ALWAYS_INLINE bool take_step(machine *self, simulated_thread *thread) {
    if (thread->changes_seen != self->changes) {
        spin_disturb(&thread->watch);
        thread->nodes_when_disturbed = self->memory.heap.nodes.count;
    }
    bool begins = !thread->runner, is_weak = thread->choice;
    bool sound = begins ? invoke(self, thread) : wake(self, thread);
    if (sound && thread->runner && !(begins && self->weak))
        sound = serve_step(self, thread);
    thread->changes_seen = self->changes;
    if (is_weak) /* what it found says nothing of what it will find next */
        spin_disturb(&thread->watch);
    return sound && (!thread->runner || check_progress(self, thread));
}

static inline thread_state state_of(const machine *self, const simulated_thread *thread) {
    if (!thread->runner)
        return thread->finished < thread->operations.count ? THREAD_READY : THREAD_IDLE;
    if (is_blocked(self, thread))
        return buffered_by(self, thread->number) ? THREAD_READY : THREAD_BLOCKED;
    return thread->watch.spinning && thread->changes_seen == self->changes ? THREAD_SPINNING
                                                                           : THREAD_READY;
}

/* Runs the thread's last operation, or else `create`, alone and to its end. */
static bool run_alone(machine *self, simulated_thread *thread, problem *why) {
    bool sound;
    while ((sound = take_step(self, thread)) && thread->runner &&
           state_of(self, thread) == THREAD_READY)
        self->solo_steps++;
    if (!sound)
        return FAIL(why, "%s%s%s%s", self->fault.why.message, self->fault.at ? " (" : "",
                    self->fault.at ? self->fault.at : "", self->fault.at ? ")" : "");
    if (!thread->runner)
        return true;
    text story = {0};
    tell_wait_of(self, thread, &story);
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

choice_list machine_choices(const machine *self, uint32_t thread) {
    choice_list choices = {0};
    if (!self->weak || self->faulted || !machine_request(self, thread))
        return choices;
    weak_access coming = coming_access(self, &self->threads.items[thread]);
    if (buffered_by(self, thread))
        ARRAY_PUSH(&choices, CHOICE_FLUSH);
    if (coming.place.word)
        weak_choices(&self->weak->state, &coming, &choices);
    return choices;
}

step_result machine_step_with(machine *self, uint32_t thread, step_choice choice) {
    if (!choice || self->faulted)
        return machine_step(self, thread);
    choice_list choices = machine_choices(self, thread);
    bool has_it = false;
    ARRAY_EACH(each, &choices)
        has_it |= *each == choice;
    ARRAY_FREE(&choices);
    if (!has_it)
        return STEP_REFUSED;
    simulated_thread *stepping = &self->threads.items[thread];
    if (choice == CHOICE_FLUSH)
        return flush(self, stepping) ? STEP_TAKEN : STEP_FAULTED;
    stepping->choice = choice;
    return machine_step(self, thread);
}

step_choice machine_fair_choice(const machine *self, uint32_t thread, rng *random) {
    if (!self->weak)
        return 0;
    choice_list choices = machine_choices(self, thread);
    bool flushes = choices.count && choices.items[0] == CHOICE_FLUSH;
    step_choice chosen = 0;
    if (flushes && (!random || machine_state(self, thread) == THREAD_SPINNING))
        chosen = CHOICE_FLUSH;
    else if (choices.count && random && !rng_below(random, STEPS_PER_CHOICE))
        chosen = choices.items[rng_below(random, choices.count)];
    ARRAY_FREE(&choices);
    return chosen;
}

/* Views. */

pending_list machine_pending(const machine *self, uint32_t thread) {
    pending_list found = {0};
    if (self->weak)
        weak_layer_pending(self->weak, thread, &found);
    ARRAY_EACH(each, &found)
        each->what =
            self->memory.heap.plain ? each->what : with_trace_ids(&self->memory.heap, each->what);
    return found;
}

uint64_t machine_weak_steps(const machine *self) {
    return self->weak ? self->weak->weak_steps : 0;
}

thread_state machine_state(const machine *self, uint32_t thread) {
    return thread < self->threads.count ? state_of(self, &self->threads.items[thread])
                                        : THREAD_IDLE;
}

static event coming_event(const machine *self, const simulated_thread *thread) {
    const cset_request *request = thread->request;
    served_request coming = {0};
    if (!self->memory.heap.plain && cset_accesses_field(request->action) &&
        heap_holds(&self->memory.heap, request->address)) {
        const heap_node *node = heap_node_at(&self->memory.heap, node_at(request->address));
        uint32_t word = word_at(request->address);
        if (word < node->word_count)
            coming = (served_request){node_at(request->address),
                                      .name = field_name(layout_field(node->layout, word), word)};
    }
    event next = request_event(request, &coming);
    next.kind = request->action == CSET_DO_RETURN ? EV_RETURN : next.kind;
    next.thread = thread->number;
    next.at = source_position(request->at);
    if (!self->memory.heap.plain)
        return with_trace_ids(&self->memory.heap, next);
    block_coming_event(&self->memory.heap, request, &next);
    return next;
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
        memory_blocks(&self->memory, viewed->request, &view.holder);
    }
    return view;
}

size_t machine_work_left(const machine *self, uint32_t thread) {
    if (thread >= self->threads.count)
        return 0;
    return self->threads.items[thread].operations.count - self->threads.items[thread].finished;
}

uint32_t machine_threads(const machine *self) {
    return (uint32_t)self->threads.count;
}

const fault *machine_fault(const machine *self) {
    return self->faulted ? &self->fault : NULL;
}

const data_race *machine_race(const machine *self) {
    return self->weak && self->weak->has_race ? &self->weak->race
                                              : race_detector_found(self->races);
}

bool machine_may_miss_race(const machine *self) {
    return self->start.model == MODEL_C11 ? self->weak->state.views.forgot : !self->races;
}

const char *machine_leak(const machine *self) {
    return self->leak;
}

uint64_t machine_events(const machine *self) {
    return self->events;
}

const setup *machine_setup(const machine *self) {
    return &self->start;
}

const heap *machine_heap(const machine *self) {
    return &self->memory.heap;
}

const shared_memory *machine_memory(const machine *self) {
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

const cset_word *machine_answers(const machine *self, uint32_t thread, size_t *count,
                                 operation *op) {
    const simulated_thread *asked = &self->threads.items[thread];
    assert(asked->runner || asked->finished);
    *op = asked->operations.items[asked->finished - !asked->runner];
    *count = asked->answers.count;
    return asked->answers.items;
}

uint64_t machine_hash(const machine *self) {
    const heap *nodes = &self->memory.heap;
    uint64_t hash = hash_bytes(nodes->unused.items, nodes->unused.count * sizeof(uint32_t));
    ARRAY_EACH(node, &nodes->nodes)
        hash = hash_more(hash + node->freed + (uint64_t)node->published * 2,
                         hash_bytes(node->words, node->word_count * sizeof(cset_word)));
    ARRAY_EACH(thread, &self->threads) {
        hash = hash_more(hash, thread->runner ? thread->watch.local + 1 : 0);
        MAP_EACH(seen, &thread->sightings)
            hash += hash_more(seen->key, seen->number);
    }
    MAP_EACH(lock, &self->memory.writers)
        hash += hash_more(lock->key, lock->number);
    ARRAY_EACH(reader, &self->memory.readers)
        hash += hash_more(reader->thread, (uint64_t)reader->address);
    return hash;
}

void machine_listen(machine *self, event_sink sink, request_listener *listener) {
    self->sink = sink;
    self->listener = listener;
}

/* Making and copying. */

static void simulated_thread_free(simulated_thread *thread) {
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
    race_detector_free(self->races);
    weak_layer_free(self->weak);
    memory_free(&self->memory);
    setup_free(&self->start);
    free(self);
}

static void assign_thread(simulated_thread *thread, const simulated_thread *from) {
    simulated_thread old = *thread;
    *thread = *from;
    thread->operations = old.operations;
    thread->answers = old.answers;
    thread->watch.loops = old.watch.loops;
    thread->sightings = old.sightings;
    ARRAY_ASSIGN(&thread->operations, &from->operations);
    ARRAY_ASSIGN(&thread->answers, &from->answers);
    ARRAY_ASSIGN(&thread->watch.loops, &from->watch.loops);
    map_assign(&thread->sightings, &from->sightings);
    if (from->runner) {
        thread->runner = runner_copy(old.runner, from->runner);
        thread->request = runner_request(thread->runner);
    } else {
        runner_free(old.runner);
    }
}

void machine_assign(machine *self, const machine *from) {
    while (self->threads.count > from->threads.count)
        simulated_thread_free(&self->threads.items[--self->threads.count]);
    race_detector_free(self->races);
    weak_layer_free(self->weak);
    machine old = *self;
    *self = *from;
    self->races = NULL;
    self->weak = weak_layer_copy(from->weak);
    self->start.initial = old.start.initial;
    self->memory = old.memory;
    self->named_keys = old.named_keys;
    self->threads = old.threads;
    ARRAY_ASSIGN(&self->start.initial, &from->start.initial);
    memory_assign(&self->memory, &from->memory);
    map_assign(&self->named_keys, &from->named_keys);
    ARRAY_RESIZE(&self->threads, from->threads.count);
    for (size_t i = 0; i < from->threads.count; i++)
        assign_thread(&self->threads.items[i], &from->threads.items[i]);
    machine_listen(self, (event_sink){0}, NULL);
}

machine *machine_copy(const machine *self) {
    machine *copy = allocate(1, sizeof *copy);
    machine_assign(copy, self);
    return copy;
}

void machine_rest(machine *self) {
    ARRAY_EACH(thread, &self->threads)
        if (thread->runner)
            runner_rest(thread->runner);
}

/* A thread that no trace shows, and the place for its failure. */
typedef struct {
    machine *in;
    simulated_thread thread;
    problem *why;
} unrecorded_thread;

static bool run_unrecorded(unrecorded_thread *self, operation op) {
    if (self->in->solo_steps > LONG_SOLO_WORK && stop_requested())
        return FAIL(self->why, "interrupted");
    ARRAY_PUSH(&self->thread.operations, op);
    return run_alone(self->in, &self->thread, self->why);
}

static bool insert_initial_keys(machine *self, unrecorded_thread *helper) {
    key_list keys;
    ARRAY_COPY(&keys, &self->start.initial);
    /* Largest first, a long list is built in linear time. */
    bool backwards =
        structures[self->start.algorithm->structure].is_chain && keys.count > SHORT_LIST;
    if (backwards)
        sort_keys(&keys);
    bool built = true;
    for (size_t i = 0; built && i < keys.count; i++) {
        cset_key key = keys.items[backwards ? keys.count - 1 - i : i];
        map_put(&self->named_keys, (uint64_t)key);
        built = run_unrecorded(helper, (operation){filling_operation(self->start.algorithm), key});
    }
    ARRAY_FREE(&keys);
    return built;
}

static bool build(machine *self, unrecorded_thread *helper, problem *why) {
    if (!reclaim_suits(self->start.reclaim, self->start.algorithm, why))
        return false;
    self->memory.heap.pooled = self->start.reclaim == RECLAIM_REUSE;
    self->memory.heap.plain = self->start.algorithm->plain;
    self->memory.heap.structure = self->start.algorithm->structure;
    if (self->start.initial.count && !takes_initial_keys(self->start.algorithm))
        return FAIL(why, "its first operation takes no key, so it takes no initial keys");
    if (!run_alone(self, &helper->thread, why))
        return false;
    self->root = helper->thread.result.number;
    if (!names_node(self->root, self->memory.heap.nodes.count))
        return FAIL(why, "its create function must return a node from NEW");
    heap_publish(&self->memory.heap, self->root);
    if (!heap_node_at(&self->memory.heap, 1)->published)
        return FAIL(why, "its create function must allocate the root first");
    helper->thread.finished = 0;
    return insert_initial_keys(self, helper);
}

static void send_fields(machine *self, uint32_t number) {
    const heap_node *node = heap_node_at(&self->memory.heap, number);
    /* So that a picture has a ring's empty slots, and an end that is at 0. */
    bool with_zeros = number == 1 && self->start.algorithm->spec &&
                      !self->start.algorithm->set_operations && !self->start.reclaim;
    for (uint32_t word = 0; word < node->word_count; word++) {
        const cset_field *field = layout_field(node->layout, word);
        if (node->words[word] || (with_zeros && field->type <= CSET_FIELD_REFERENCE))
            send_event(self, 0,
                       (event){.kind = EV_WRITE,
                               .has_node = true,
                               .node = number,
                               .field = field_name(field, word),
                               .value = field_value(field, node->words[word])});
    }
}

/* Publishing afresh leaves out the garbage that the building made. */
static void send_image(machine *self) {
    ARRAY_EACH(node, &self->memory.heap.nodes)
        node->published = false;
    heap_publish(&self->memory.heap, self->root);
    if (self->written) {
        block_send_image(&self->memory.heap, self->written,
                         (event_sink){send_for, &(event_sender){.from = self}});
        return;
    }
    for (uint32_t number = 1; number <= self->memory.heap.nodes.count; number++) {
        const heap_node *node = heap_node_at(&self->memory.heap, number);
        if (node->published)
            send_event(
                self, 0,
                (event){.kind = EV_ALLOC,
                        .has_node = true,
                        .node = number,
                        .root = number == 1,
                        .key = {node->has_key ? VALUE_INTEGER : VALUE_ABSENT, 0, node->key}});
    }
    for (uint32_t number = 1; number <= self->memory.heap.nodes.count; number++)
        if (heap_node_at(&self->memory.heap, number)->published)
            send_fields(self, number);
}

machine *machine_new(const setup *start, event_sink sink, problem *why) {
    static _Atomic uint64_t made_for_plain;
    machine *self = allocate(1, sizeof *self);
    self->start = setup_copy(start);
    self->code_number = start->algorithm->plain ? ++made_for_plain : 0;
    self->sink = sink;
    self->silent = true;
    map written = {0};
    self->written = start->algorithm->plain ? &written : NULL;
    unrecorded_thread helper = {self, .why = why};
    bool built = build(self, &helper, why);
    self->builders_node = helper.thread.own_node;
    simulated_thread_free(&helper.thread);
    if (!built) {
        problem_set(why, "%s could not be set up: %s", start->algorithm->name, why->message);
        map_free(&written);
        machine_free(self);
        return NULL;
    }
    self->silent = false;
    send_image(self);
    self->races = self->written && start->model != MODEL_C11 ? race_detector_new() : NULL;
    self->weak = weak_layer_new(start->model);
    self->written = NULL;
    map_free(&written);
    return self;
}

/* The contents. */

static bool check_for_leaks(machine *self) {
    if (self->start.reclaim == RECLAIM_NEVER && !self->memory.heap.plain)
        return true;
    key_list roots = {0};
    ARRAY_PUSH(&roots, self->root);
    ARRAY_PUSH(&roots, self->builders_node);
    ARRAY_EACH(thread, &self->threads)
        ARRAY_PUSH(&roots, thread->own_node);
    uint32_t leaked = heap_find_leak(&self->memory.heap, &roots);
    ARRAY_FREE(&roots);
    if (!leaked)
        return true;
    text name = {0};
    memory_name_node(&self->memory.heap, address_of(leaked), &name);
    if (self->memory.heap.plain) { /* many programs never free, and are right for all that */
        self->leak =
            intern_format("%s is leaked: nothing leads to it any more, and it was never freed",
                          text_string(&name));
        text_free(&name);
        return true;
    }
    self->faulted = true;
    self->fault = (fault){.kind = FAULT_MEMORY};
    problem_set(&self->fault.why, "%s is leaked: nothing leads to it any more, and %s",
                text_string(&name),
                self->start.reclaim == RECLAIM_REFCOUNT
                    ? "a circle of dead nodes keeps its count above zero"
                    : "it was neither retired nor freed");
    text_free(&name);
    return false;
}

static bool run_to_read(void *context, spec_call made, cset_result *result) {
    unrecorded_thread *helper = context;
    const cset_operation *code = operation_named(helper->in->start.algorithm, made.operation->name);
    bool returned = run_unrecorded(helper, (operation){code, made.argument});
    *result = helper->thread.result;
    return returned;
}

static bool gives_answer(void *helper, op_kind op, int64_t key, bool expected) {
    unrecorded_thread *self = helper;
    return run_unrecorded(self, (operation){operation_at(self->in->start.algorithm, op), key}) &&
           (self->thread.result.number != 0) == expected;
}

/* With memory of its own, which the caller frees, and no threads. */
static machine silent_copy(const machine *self) {
    machine copy = {
        .start = self->start, .root = self->root, .silent = true, .code_number = self->code_number};
    memory_assign(&copy.memory, &self->memory);
    return copy;
}

/* Whatever goes wrong here is left for read_a_copy to find and to tell. */
static bool sweep_a_copy(const machine *self, const key_list *keys, spec_state *contents) {
    if (!self->start.algorithm->set_operations || !is_worth_sampling(keys))
        return false;
    machine copy = silent_copy(self);
    problem ignored;
    unrecorded_thread helper = {&copy, .why = &ignored};
    const cset_operation *check = own_check_of(self->start.algorithm);
    sweep_plan plan = {gives_answer, &helper, &copy.solo_steps, keys, &self->named_keys};
    bool swept = (!check || run_unrecorded(&helper, (operation){check, 0})) &&
                 sweep_contents(&plan, contents);
    simulated_thread_free(&helper.thread);
    memory_free(&copy.memory);
    return swept;
}

/* A search may lock, or unlink what it passes, so it gets a copy of everything. */
static bool read_a_copy(machine *self, const key_list *keys, spec_state *contents, problem *why) {
    machine copy = silent_copy(self);
    unrecorded_thread helper = {&copy, .why = why};
    const cset_operation *check = own_check_of(self->start.algorithm);
    const spec *named = spec_of_algorithm(self->start.algorithm);
    bool sound = (!check || run_unrecorded(&helper, (operation){check, 0})) &&
                 (!has_contents(self->start.algorithm) ||
                  named->read_state(keys, run_to_read, &helper, contents));
    simulated_thread_free(&helper.thread);
    if (copy.faulted) {
        self->faulted = true;
        self->fault = copy.fault;
    }
    memory_free(&copy.memory);
    return sound;
}

static bool refuse_contents(const machine *self, problem *why) {
    return FAIL(why, "%s has no contents that cset can read", self->start.algorithm->name);
}

bool machine_contents(machine *self, problem *why) {
    bool is_readable = has_contents(self->start.algorithm) || own_check_of(self->start.algorithm);
    if (!is_readable && !setup_forbids_leaks(&self->start))
        return refuse_contents(self, why);
    if (self->faulted)
        return FAIL(why, "%s", self->fault.why.message);
    ARRAY_EACH(thread, &self->threads)
        if (thread->runner)
            return FAIL(why, "%s is in the middle of an operation, so the contents are not settled",
                        thread_name(thread->number).letters);
    if (!check_for_leaks(self))
        return FAIL(why, "%s", self->fault.why.message);
    if (!is_readable)
        return refuse_contents(self, why);
    key_list keys = {0};
    MAP_EACH(named, &self->named_keys)
        ARRAY_PUSH(&keys, (cset_key)named->key);
    sort_keys(&keys);
    spec_state contents = {0};
    bool sound = sweep_a_copy(self, &keys, &contents) || read_a_copy(self, &keys, &contents, why);
    if (sound && has_contents(self->start.algorithm))
        send_event(
            self, 0,
            (event){.kind = EV_CONTENTS, .keys = contents.items, .key_count = contents.count});
    ARRAY_FREE(&contents);
    ARRAY_FREE(&keys);
    return sound;
}
