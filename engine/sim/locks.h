/* Who holds which of the simulated locks, each known by its address. A zeroed table is empty. */
#ifndef ENGINE_SIM_LOCKS_H
#define ENGINE_SIM_LOCKS_H

#include "algos/cset/request.h"
#include "base/map.h"
#include "base/memory.h"

typedef struct {
    cset_word address;
    uint32_t thread;
} lock_reader;

typedef struct {
    map writers; /* address to thread */
    ARRAY(lock_reader) readers;
} lock_table;

typedef enum { LOCK_CHANGED, LOCK_BUSY, LOCK_NOT_HELD } lock_outcome;

/* Whether the request is one that has to wait, and if so for whom. */
bool locks_block(const lock_table *locks, const cset_request *request, uint32_t *holder);
/* Carries out a request that does not have to wait. `version` is NULL if the lock has none. */
lock_outcome locks_apply(lock_table *locks, const cset_request *request, uint32_t thread,
                         cset_word *version);
lock_table locks_copy(const lock_table *locks);
void locks_free(lock_table *locks);

#endif
