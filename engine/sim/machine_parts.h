/* The machine's insides, for the files that implement machine.h. */
#ifndef ENGINE_SIM_MACHINE_PARTS_H
#define ENGINE_SIM_MACHINE_PARTS_H

#include "engine/fiber/runner.h"
#include "engine/sim/locks.h"
#include "engine/sim/machine.h"
#include "engine/sim/spin.h"

enum { CACHED_NAMES = 64 };

typedef struct {
    uint32_t number;
    program operations;
    size_t finished;
    runner *runner;              /* only while an operation runs */
    const cset_request *request; /* what it waits to have answered */
    ARRAY(cset_word) answers;    /* what it has had, with which a runner at rest is woken */
    phase_kind phase;
    cset_word own_node;
    cset_result result;
    spin_watch watch;
    map sightings; /* with a pooled heap: the node that it last read in each field */
    size_t nodes_when_disturbed;
    uint64_t changes_seen; /* the machine's count as of this thread's last step */
} simulated_thread;

typedef struct {
    const void *source;
    symbol name;
} cached_name;

struct machine {
    setup start;
    heap memory;
    ARRAY(uint32_t) pool; /* freed nodes whose places are to be used again */
    lock_table locks;
    cset_word root;
    cset_word builders_node; /* the thread state with which the initial keys were inserted */
    ARRAY(simulated_thread) threads;
    map named_keys;
    uint64_t changes; /* to published memory and locks */
    event_sink sink;
    request_listener *listener;
    uint64_t events;
    bool silent; /* while it builds the structure or looks at the contents */
    bool faulted;
    fault fault;
    cached_name names[CACHED_NAMES];
};

/* machine.c */
void machine_send(machine *self, const event *next);
/* Runs the thread's last operation, or else `create`, alone and to its end. */
bool machine_run_alone(machine *self, simulated_thread *thread, problem *why);
void simulated_thread_free(simulated_thread *thread);

/* requests.c */
bool is_field_access(cset_action action);
bool is_recordable(cset_word number);
event_kind event_kind_of(cset_action action);
/* Carries out the thread's request. False on a fault. */
bool machine_serve(machine *self, simulated_thread *thread, cset_word *answer);

/* copy.c */
/* Brings a thread whose runner is at rest back to where it was. False on a fault. */
bool machine_wake(machine *self, simulated_thread *thread);

/* disposal.c */
uint32_t machine_allocate(machine *self, const cset_layout *layout, uint32_t word_count);
void machine_release(machine *self, uint32_t node);
/* Inside the machine an event names nodes by their places. */
event with_trace_ids(const heap *memory, event of);
void note_sighting(const machine *self, simulated_thread *thread, cset_word value);
/* For a CAS that is about to succeed. False on a fault. */
bool check_for_aba(machine *self, const simulated_thread *thread);
/* While no operation runs. False on a fault. */
bool check_for_leaks(machine *self);

/* stories.c */
/* Records a fault of the thread's request. The format ends a sentence about its operation. */
void machine_fail(machine *self, const simulated_thread *thread, fault_kind kind,
                  const char *format, ...) PRINTF_LIKE(4, 5);
/* "10.next", for an address that names a field. */
void machine_name_field(const machine *self, cset_word address, text *name);
void machine_tell_wait_of(const machine *self, const simulated_thread *thread, text *story);

#endif
