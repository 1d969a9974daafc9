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
#include "explore/traced/names.h"

/* An operation's id as a creator of nodes is its thread times this, plus its place in that thread,
 * from 1. */
enum { CREATORS_PER_THREAD = 1 << 20 };

typedef struct traced_machine traced_machine;

/* What the latest step or macro step did. It is valid until the next. */
typedef struct {
    action_list actions;
    unsigned steps;
    bool invoked, returned, restarted;
} step_summary;

/* NULL as for machine_new. */
traced_machine *traced_new(const setup *start, problem *why);
/* The copy records no calls. */
traced_machine *traced_copy(const traced_machine *self);
/* For one that will be kept long: see machine_rest. */
void traced_rest(traced_machine *self);
void traced_free(traced_machine *self);

const machine *traced_simulator(const traced_machine *self);
const name_table *traced_names(const traced_machine *self);
const step_summary *traced_latest(const traced_machine *self);

void traced_give(traced_machine *self, uint32_t thread, operation op);
step_result traced_step(traced_machine *self, uint32_t thread);
/* A macro step: one access that other threads can notice, merged with the reads of FIXED fields
 * around it. If the thread is the `only_writer`, all its reads of data are merged too. Unless the
 * result is STEP_TAKEN, the machine may be left in the middle of it. */
step_result traced_macro_step(traced_machine *self, uint32_t thread, bool only_writer);
/* As machine_contents. `keys` may be NULL. */
bool traced_contents(traced_machine *self, key_list *keys);

/* From now on, adds each operation that is invoked to `calls`, and keeps it up to date. */
void traced_record(traced_machine *self, call_list *calls);
/* Has main run an operation alone, with the id `creator`. False if it does not return. */
bool traced_call(traced_machine *self, operation op, uint32_t creator, call *done);

/* The `node` and `at` of the access that the thread is about to make; zeroed if there is none. */
action traced_pending(const traced_machine *self, uint32_t thread);
/* How often the thread's latest operation has restarted. */
unsigned traced_restarts(const traced_machine *self, uint32_t thread);
/* A hash of every answer that the thread has had. */
uint64_t traced_history(const traced_machine *self, uint32_t thread);
/* A hash of those of all threads, and of memory: all that decides what can happen next. */
uint64_t traced_hash(const traced_machine *self);

#endif
