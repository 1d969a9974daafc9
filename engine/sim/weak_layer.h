/* Weak memory on the machine. It serves requests through engine/weak/weak.h, and remembers the
 * event behind each buffered store and each record, so that they can be shown. */
#ifndef ENGINE_SIM_WEAK_LAYER_H
#define ENGINE_SIM_WEAK_LAYER_H

#include "engine/setup.h"
#include "engine/sim/memory.h"
#include "engine/sim/races.h"
#include "engine/weak/weak.h"

/* Under tso, a write that is in its thread's buffer. Under c11, an older value, as the stale read
 * that would find it; its `thread` and `at` are of the store that made it old. */
typedef struct {
    event what;
    unsigned age; /* under c11: what `A:oldN` names it by */
} pending_value;
typedef ARRAY(pending_value) pending_list;

typedef struct {
    pending_value value;
    racing_access access;
} record_origin;

typedef struct {
    weak_memory state;
    pending_list buffered;        /* beside each of the state's */
    ARRAY(record_origin) origins; /* beside each record */
    uint64_t weak_steps;
    bool has_race;
    data_race race; /* the first, under c11 */
} weak_layer;

/* The place is left out if the request is not for data, or its address is bad. */
weak_access weak_access_on(const shared_memory *memory, const setup *start,
                           const cset_request *request, uint32_t thread, bool is_joined);
/* As memory_serve. */
bool weak_layer_serve(weak_layer *self, shared_memory *memory, memory_request *job,
                      weak_access *access);
/* Once that request has its event, which is to be number `index` of the trace. */
void weak_layer_follow(weak_layer *self, heap *nodes, const memory_request *job,
                       const weak_access *access, event *made, uint64_t index);
/* Just before those events, which are to be number `index`. */
void weak_layer_invoke(weak_layer *self, const setup *start, uint32_t thread, operation op,
                       uint64_t index);
void weak_layer_return(weak_layer *self, const setup *start, uint32_t thread, operation op,
                       uint64_t index);
/* Moves the thread's oldest buffered store to memory. False if its node has been freed. */
bool weak_layer_flush(weak_layer *self, heap *nodes, uint32_t thread, event *made);

/* Adds the thread's buffered writes, or the older values that it may still read; the oldest first.
 */
void weak_layer_pending(const weak_layer *self, uint32_t thread, pending_list *found);

weak_layer *weak_layer_new(memory_model model);      /* NULL for sc */
weak_layer *weak_layer_copy(const weak_layer *self); /* NULL of NULL */
void weak_layer_free(weak_layer *self);

#endif
