/* A machine that reports what each step did, in terms that mean the same in every run.
 *
 * Properties of whole executions compare one run with another: a reader among writers with the
 * same reader alone, or an algorithm with its sequential code. Addresses differ between such
 * runs, so this machine gives each node a name (action.h), and reports a step as actions such as
 * "read head.next → 3". It also follows each operation's local state (locals.h), and can collect
 * all that an operation did into a call (call.h).
 *
 * It can be copied and hashed, so that a search can branch and recognize a state that it has
 * seen. */
#ifndef EXPLORE_TRACED_MACHINE_H
#define EXPLORE_TRACED_MACHINE_H

#include "engine/sim/machine.h"
#include "explore/traced/call.h"
#include "explore/traced/locals.h"

/* An operation's id as a creator of nodes is its thread times this, plus its place in that thread,
 * from 1. */
enum { CREATORS_PER_THREAD = 1 << 20 };

/* What the latest step or macro step did. It is valid until the next. */
typedef struct {
    action_list actions;
    unsigned steps;
    bool invoked, returned, restarted;
} step_summary;

typedef struct {
    uint32_t creator; /* the id of its running or next operation */
    uint64_t history; /* a hash of every answer that it has had */
    /* The rest is of its latest operation. */
    locals state;
    uint64_t actions;
    unsigned restarts;
    size_t call; /* its place in `calls` */
} traced_thread;

/* Callers may read it, and set `calls`. */
typedef struct {
    machine *simulator;
    name_table names;
    ARRAY(traced_thread) threads;
    step_summary latest;
    call_list *calls; /* unless NULL, gets each operation that is invoked, and is kept up to date */
    ARRAY(cset_word) answers; /* of the step that is being taken */
    key_list *contents;       /* where traced_contents collects keys, or NULL */
} traced_machine;

/* NULL as for machine_new. */
traced_machine *traced_new(const setup *start, problem *why);
/* The copy records no calls. */
traced_machine *traced_copy(const traced_machine *self);
void traced_free(traced_machine *self);

/* Machines that are done with. A copy into one of them needs hardly any memory of its own, and
 * takes a quarter of the time. Zeroed, it is empty. */
typedef ARRAY(traced_machine *) traced_pool;
traced_machine *traced_pool_copy(traced_pool *pool, const traced_machine *from);
void traced_pool_put(traced_pool *pool, traced_machine *used);
void traced_pool_free(traced_pool *pool);

void traced_give(traced_machine *self, uint32_t thread, operation op);
step_result traced_step(traced_machine *self, uint32_t thread);
step_result traced_step_with(traced_machine *self, uint32_t thread, step_choice choice);
/* A macro step: one access that other threads can notice, merged with the reads of FIXED fields
 * around it. If the thread is the `only_writer`, all its reads of data are merged too. Unless the
 * result is STEP_TAKEN, the machine may be left in the middle of it. */
step_result traced_macro_step(traced_machine *self, uint32_t thread, bool only_writer);
/* Of its `calls`, to take back the steps that the thread is about to make. */
call_mark traced_mark(const traced_machine *self, uint32_t thread);
/* As machine_contents. `keys` may be NULL. */
bool traced_contents(traced_machine *self, key_list *keys);

/* Has the main thread run an operation alone, with the id `creator`. False if it does not return.
 */
bool traced_call(traced_machine *self, operation op, uint32_t creator, call *done);

/* The `node` and `at` of the access that the thread is about to make; zeroed if there is none. */
action traced_pending(const traced_machine *self, uint32_t thread);
/* A hash of every thread's history, and of memory: all that decides what can happen next. */
uint64_t traced_hash(const traced_machine *self);

#endif
