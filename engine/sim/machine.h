/* The simulator: deterministic, one shared access a step.
 *
 * An invoke goes with its operation's first step. Phase marks, allocation, accesses to a private
 * node and the return go with the step before them. Under tso and c11 an invoke, a fence and a
 * return are steps of their own, and a step may have choices. Thread 0 is `main`. A machine belongs
 * to the system thread that made it. */
#ifndef ENGINE_SIM_MACHINE_H
#define ENGINE_SIM_MACHINE_H

#include "base/rng.h"
#include "engine/sim/weak_layer.h"

enum { MAX_THREADS = 1024 };

typedef struct machine machine;

typedef enum {
    THREAD_IDLE,     /* has no operation left */
    THREAD_READY,    /* can step */
    THREAD_SPINNING, /* can step, but left alone it would go round a loop for ever */
    THREAD_BLOCKED,  /* waits for a held lock */
} thread_state;

typedef enum { PHASE_NONE, PHASE_PARSE, PHASE_MODIFY } phase_kind;

typedef struct {
    thread_state state;
    const operation *operations; /* those not finished, the running one first */
    size_t operation_count;
    bool started; /* the first of them has been invoked, so `next` is known */
    phase_kind phase;
    event next;      /* kind, node, field and `at` of the access that it is about to make */
    uint32_t holder; /* if blocked, a thread that holds the lock */
    bool has_result;
    cset_result result; /* of its latest finished operation */
} thread_view;

typedef enum {
    STEP_TAKEN,   /* also if it only got as far as invoking, and then met a held lock */
    STEP_REFUSED, /* idle, blocked or without that choice: nothing happened */
    STEP_FAULTED, /* see machine_fault; no thread steps again */
} step_result;

typedef enum {
    FAULT_MEMORY,
    FAULT_LOCK,
    FAULT_CRASH,
    FAULT_RUNAWAY,
    FAULT_UNMODELLED, /* no fault of the code: it does what cset cannot follow */
} fault_kind;

typedef struct {
    fault_kind kind;
    uint32_t thread;
    symbol at;
    problem why; /* "A's delete 2 unlocked 1.lock, which it does not hold" */
} fault;

/* Builds the structure, and sends it to `sink` (whose `take` may be NULL) as set-up events.
 * NULL if the algorithm fails in doing so. */
machine *machine_new(const setup *start, event_sink sink, problem *why);
void machine_free(machine *self);

/* The copy sends its events nowhere. It starts at rest: a thread has no stack until it steps, so
 * that a search can keep many machines and hand them to other system threads. */
machine *machine_copy(const machine *self);
/* Makes `self` such a copy. It uses its own room again, which is much quicker. */
void machine_assign(machine *self, const machine *from);
void machine_rest(machine *self);

/* Hears of each request once it is served, with the sink's context. `made` has the thread and the
 * source line even if the request makes no event. */
typedef void request_listener(void *context, const cset_request *request, const event *made,
                              cset_word answer);
void machine_listen(machine *self, event_sink sink, request_listener *listener);

void machine_give(machine *self, uint32_t thread, operation op);
/* With choice 0: it finds the newest value, and leaves stores in their buffer if it may. */
step_result machine_step(machine *self, uint32_t thread);
step_result machine_step_with(machine *self, uint32_t thread, step_choice choice);
/* The choices other than 0 that the thread's next step has. The caller frees them. */
choice_list machine_choices(const machine *self, uint32_t thread);
/* A choice under which no store stays unseen for ever. With no generator, the one under which it is
 * seen soonest. Under sc it is 0, and nothing is drawn. */
step_choice machine_fair_choice(const machine *self, uint32_t thread, rng *random);
/* The thread's buffered writes, or the older values that it may read. The caller frees them. */
pending_list machine_pending(const machine *self, uint32_t thread);
/* Its steps so far that no step under sc is like. */
uint64_t machine_weak_steps(const machine *self);

/* Sends a `contents` event, found by searching a copy of the heap for every key that the run has
 * named. False, with no event, if an operation is running or it is no set; or after a fault or a
 * held lock in such a search, and `why` says so. A leak is such a fault, in any object. */
bool machine_contents(machine *self, problem *why);

/* One more than the highest thread that was given anything. */
uint32_t machine_threads(const machine *self);
thread_state machine_state(const machine *self, uint32_t thread);
/* Its operations that are not finished. */
size_t machine_work_left(const machine *self, uint32_t thread);
thread_view machine_view(const machine *self, uint32_t thread);
const fault *machine_fault(const machine *self); /* or NULL */
uint64_t machine_events(const machine *self);    /* how many it has sent */
/* Of plain C, or NULL: its first data race. */
const data_race *machine_race(const machine *self);
/* Under c11 it forgets accesses if too many are unordered at once. Otherwise a copy forgets all. */
bool machine_may_miss_race(const machine *self);
/* Of plain C, or NULL: a sentence on a block that `contents` found leaked. */
const char *machine_leak(const machine *self);
const setup *machine_setup(const machine *self);
const heap *machine_heap(const machine *self);
const shared_memory *machine_memory(const machine *self); /* the heap with its locks */
cset_word machine_root(const machine *self);              /* what runner_start takes */
/* The one that it is running or will run next, for a thread that is not idle. */
operation machine_operation(const machine *self, uint32_t thread);
/* What the thread asks for in its next step; NULL between operations. */
const cset_request *machine_request(const machine *self, uint32_t thread);
/* The answers that the thread's running operation has had, or else its last, and which that is. */
const cset_word *machine_answers(const machine *self, uint32_t thread, size_t *count,
                                 operation *op);
/* Of memory, locks, and what each running operation knows. */
uint64_t machine_hash(const machine *self);
/* "lazy.c:31" from a request's full path. */
symbol source_position(const char *at);

/* True if work is left and no schedule can finish any of it. All threads may be blocked or
 * spinning and this still be false, when a spinner lets go of a lock on its way round: step the
 * spinners then. If `story` is not NULL it gets who holds what and who waits for what. */
bool machine_stuck(const machine *self, text *story);
/* Whether the algorithm is a lock, and the last operation given to the thread is an acquire. */
bool machine_owes_release(const machine *self, uint32_t thread);
/* Stuck, and not just because a lock's holder is idle and has yet to be given its release. */
bool machine_deadlocked(const machine *self, text *story);
/* "B waits for 10.lock, which A holds (lazy.c:63)", for a thread that is blocked or spinning. */
void machine_tell_wait(const machine *self, uint32_t thread, text *story);

#endif
