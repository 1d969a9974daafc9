/* A machine that tells what each step did as actions, follows each operation's local state, and
 * can be copied, so that a search can branch. */
#ifndef EXPLORE_TRACED_MACHINE_H
#define EXPLORE_TRACED_MACHINE_H

#include "engine/sim/machine.h"
#include "explore/traced/call.h"
#include "explore/traced/names.h"

/* As makers of nodes, a thread's operations count on from its number times this. */
enum { MAKERS_PER_THREAD = 1 << 20 };

typedef struct traced_machine traced_machine;

/* What the latest step or stride did. It holds until the next. */
typedef struct {
    action_list actions;
    unsigned steps;
    bool invoked, returned, restarted;
} stride;

typedef enum {
    STRIDE_TAKEN,
    STRIDE_BLOCKED, /* or idle */
    STRIDE_FAULTED,
} stride_result;

/* NULL as for machine_new. */
traced_machine *traced_new(const setup *start, problem *why);
/* The copy records no calls. */
traced_machine *traced_copy(const traced_machine *self);
/* For one that will be kept long: see machine_rest. */
void traced_rest(traced_machine *self);
void traced_free(traced_machine *self);

const machine *traced_simulator(const traced_machine *self);
const name_table *traced_names(const traced_machine *self);
const stride *traced_latest(const traced_machine *self);

void traced_give(traced_machine *self, uint32_t thread, operation op);
step_result traced_step(traced_machine *self, uint32_t thread);
/* One access that other threads can notice, with the reads of FIXED fields around it; for the
 * `only_writer`, with all its reads of data. Unless it is taken, the probe may be left halfway. */
stride_result traced_stride(traced_machine *self, uint32_t thread, bool only_writer);
/* As machine_contents. `keys` may be NULL. */
bool traced_contents(traced_machine *self, key_list *keys);

/* From now on, adds each operation that is invoked to `calls`, and keeps it up to date. */
void traced_record(traced_machine *self, call_list *calls);
/* Has main run an operation alone, under the name `maker`. False if it does not return. */
bool traced_call(traced_machine *self, operation op, uint32_t maker, call *done);

/* The node and field of the access that the thread is about to make; ACT_NONE if there is none. */
action traced_coming(const traced_machine *self, uint32_t thread);
/* How often the thread's latest operation has restarted. */
unsigned traced_restarts(const traced_machine *self, uint32_t thread);
/* A hash of every answer that the thread has had. */
uint64_t traced_history(const traced_machine *self, uint32_t thread);
/* A hash of those of all threads, and of memory: all that decides what can happen next. */
uint64_t traced_hash(const traced_machine *self);

#endif
