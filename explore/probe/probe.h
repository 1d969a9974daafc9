/* A machine that tells what each step did as actions, follows each operation's local state, and
 * can be copied, so that a search can branch. */
#ifndef EXPLORE_PROBE_PROBE_H
#define EXPLORE_PROBE_PROBE_H

#include "engine/machine.h"
#include "explore/probe/call.h"
#include "explore/probe/names.h"

/* As makers of nodes, a thread's operations count on from its number times this. */
enum { MAKERS_PER_THREAD = 1 << 20 };

typedef struct probe probe;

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
probe *probe_new(const setup *start, problem *why);
/* The copy records no calls. */
probe *probe_copy(const probe *self);
/* For one that will be kept long: see machine_rest. */
void probe_rest(probe *self);
void probe_free(probe *self);

const machine *probe_machine(const probe *self);
const name_table *probe_names(const probe *self);
const stride *probe_latest(const probe *self);

void probe_give(probe *self, uint32_t thread, operation op);
step_result probe_step(probe *self, uint32_t thread);
/* One access that other threads can notice, with the reads of FIXED fields around it; for the
 * `only_writer`, with all its reads of data. Unless it is taken, the probe may be left halfway. */
stride_result probe_stride(probe *self, uint32_t thread, bool only_writer);
/* As machine_contents. `keys` may be NULL. */
bool probe_contents(probe *self, key_list *keys);

/* From now on, adds each operation that is invoked to `calls`, and keeps it up to date. */
void probe_record(probe *self, call_list *calls);
/* Has main run an operation alone, under the name `maker`. False if it does not return. */
bool probe_call(probe *self, operation op, uint32_t maker, call *done);

/* The node and field of the access that the thread is about to make; ACT_NONE if there is none. */
action probe_coming(const probe *self, uint32_t thread);
/* How often the thread's latest operation has restarted. */
unsigned probe_restarts(const probe *self, uint32_t thread);
/* A hash of every answer that the thread has had. */
uint64_t probe_history(const probe *self, uint32_t thread);
/* A hash of those of all threads, and of memory: all that decides what can happen next. */
uint64_t probe_hash(const probe *self);

#endif
