/* A machine with a log of all that was done to it, so that the run can be undone, redone, saved
 * and told as commands. Undoing runs the machine again from an earlier point. */
#ifndef ENGINE_REPLAY_RECORDING_H
#define ENGINE_REPLAY_RECORDING_H

#include "engine/replay/notation.h"
#include "engine/sim/machine.h"

/* About two gigabytes. A recording that streams its events has no limit. */
enum { MAX_KEPT_EVENTS = 16000000 };

typedef struct recording recording;

typedef enum { ENTRY_GIVE, ENTRY_STEP, ENTRY_CONTENTS } entry_kind;

typedef struct {
    entry_kind kind;
    uint32_t thread;
    operation op;        /* give */
    thread_state before; /* step: the thread's states around it */
    thread_state after;
    step_choice choice; /* step */
} log_entry;

/* Keeps its events. NULL if the algorithm fails to build the structure. */
recording *recording_new(const setup *start, problem *why);
/* Sends its events to `sink` and keeps none, so it cannot go back or be saved. */
recording *recording_streaming(const setup *start, event_sink sink, problem *why);
void recording_free(recording *self);

/* Going back replaces the machine, so ask again afterwards. */
const machine *recording_machine(const recording *self);
const event_list *recording_events(const recording *self);

/* Before a step. False if the trace is at its limit, or memory is (room.h). */
bool recording_make_room(recording *self);

/* As for the machine. What is refused is not logged, and what faults is. */
void recording_give(recording *self, uint32_t thread, operation op);
step_result recording_step(recording *self, uint32_t thread);
step_result recording_step_with(recording *self, uint32_t thread, step_choice choice);
/* With machine_fair_choice. Unless it is refused, the step is added to `taken`, if there is one. */
step_result recording_step_fairly(recording *self, uint32_t thread, rng *random, schedule *taken);
bool recording_contents(recording *self, problem *why);

/* Takes back the last operation that the thread was given, which must not have begun. */
void recording_withdraw(recording *self, uint32_t thread);

/* A debugger's say in how far a scheduler goes. Zeroed, there is none. */
typedef struct {
    bool (*pauses)(void *context, uint32_t thread); /* after each step, of that thread */
    void *context;
} step_watcher;
void recording_set_watcher(recording *self, step_watcher watcher);
bool recording_pauses(const recording *self, uint32_t thread);

/* How many entries have been done. */
size_t recording_position(const recording *self);
const log_entry *recording_entry(const recording *self, size_t position);
/* Forgets all that was done after `position`: for a command that fails. */
void recording_truncate(recording *self, size_t position);

/* Undoes up to `steps` steps, and tells how many. Threads keep what they were given, except that
 * an operation of main goes with its first step. After Ctrl-C it may end further back. */
uint64_t recording_back(recording *self, uint64_t steps);
/* Redoes up to `steps` undone steps, and tells how many. Doing anything else forgets them. */
uint64_t recording_forward(recording *self, uint64_t steps);
uint64_t recording_steps_done(const recording *self);
uint64_t recording_steps_undone(const recording *self);

#endif
