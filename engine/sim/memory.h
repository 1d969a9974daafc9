/* The machine's store: its heap and its locks. It carries out the effects that
 * engine/semantics/access.h works out, and words the faults. */
#ifndef ENGINE_SIM_MEMORY_H
#define ENGINE_SIM_MEMORY_H

#include "base/map.h"
#include "engine/sim/heap.h"

typedef struct {
    cset_word address;
    uint32_t thread;
} lock_reader;

/* Zeroed, it is empty. */
typedef struct {
    heap heap;
    map writers; /* from a lock's address to the thread that holds it */
    ARRAY(lock_reader) readers;
} shared_memory;

/* A request on its way to an answer. */
typedef struct {
    const cset_request *request;
    uint32_t thread;
    map *sightings; /* in a pooled heap: the node that the operation last saw in each field */
    /* The rest is filled in. */
    served_request served; /* but for its `name` */
    uint32_t word;
    bool changes;       /* as in access_effect; or it frees the node */
    request_fault kind; /* of the fault; REQUEST_OK for ABA */
    text fault;         /* the end of a sentence about the operation; the caller frees it */
} memory_request;
extern const memory_request blank_memory_request; /* see blank_event */

/* Whether the request has to wait for a lock, and if so for whom. */
bool memory_blocks(const shared_memory *self, const cset_request *request, uint32_t *holder);
/* For a request that need not wait; one that does not touch memory succeeds. False on a fault. */
bool memory_serve(shared_memory *self, memory_request *job);

/* "10.next", for a request to a field. */
void memory_name(const shared_memory *self, const cset_request *request, text *name);
/* For a sentence: "node 20", or "cell#4" if it has no key. */
void memory_name_node(const heap *nodes, cset_word address, text *name);

/* Makes `self` a copy, using its room again. */
void memory_assign(shared_memory *self, const shared_memory *from);
void memory_free(shared_memory *self);

#endif
