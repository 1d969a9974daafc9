#include "engine/sim/locks.h"

static bool find_holder(const lock_table *locks, cset_word address, bool readers_too,
                        uint32_t *holder) {
    const map_entry *writer = map_find(&locks->writers, (uint64_t)address);
    if (writer) {
        *holder = (uint32_t)writer->number;
        return true;
    }
    ARRAY_EACH(reader, &locks->readers)
        if (readers_too && reader->address == address) {
            *holder = reader->thread;
            return true;
        }
    return false;
}

bool locks_block(const lock_table *locks, const cset_request *request, uint32_t *holder) {
    bool exclusive = request->action == CSET_DO_LOCK;
    return (exclusive || request->action == CSET_DO_LOCK_SHARED) &&
           find_holder(locks, request->address, exclusive, holder);
}

static lock_outcome acquire(lock_table *locks, const cset_request *request, uint32_t thread,
                            cset_word *version) {
    uint32_t holder = 0;
    bool validates = request->action == CSET_DO_TRYLOCK_AT || request->action == CSET_DO_SEAL;
    if (find_holder(locks, request->address, true, &holder) ||
        (validates && version && *version != request->expect))
        return LOCK_BUSY;
    map_put(&locks->writers, (uint64_t)request->address)->number = thread;
    if (version)
        *version = request->action == CSET_DO_SEAL ? CSET_SEALED : *version + 1;
    return LOCK_CHANGED;
}

static lock_outcome release(lock_table *locks, const cset_request *request, uint32_t thread,
                            cset_word *version) {
    const map_entry *writer = map_find(&locks->writers, (uint64_t)request->address);
    if (!writer || writer->number != thread || (version && *version == CSET_SEALED))
        return LOCK_NOT_HELD;
    map_remove(&locks->writers, (uint64_t)request->address);
    if (version)
        *version += request->action == CSET_DO_REVERT ? -1 : 1;
    return LOCK_CHANGED;
}

static lock_outcome stop_reading(lock_table *locks, lock_reader leaving) {
    ARRAY_EACH(reader, &locks->readers)
        if (reader->address == leaving.address && reader->thread == leaving.thread) {
            *reader = locks->readers.items[--locks->readers.count];
            return LOCK_CHANGED;
        }
    return LOCK_NOT_HELD;
}

static lock_outcome upgrade(lock_table *locks, const cset_request *request, uint32_t thread) {
    lock_reader self = {request->address, thread};
    if (stop_reading(locks, self) == LOCK_NOT_HELD)
        return LOCK_NOT_HELD;
    lock_outcome outcome = acquire(locks, request, thread, NULL);
    if (outcome == LOCK_BUSY)
        ARRAY_PUSH(&locks->readers, self);
    return outcome;
}

lock_outcome locks_apply(lock_table *locks, const cset_request *request, uint32_t thread,
                         cset_word *version) {
    switch (request->action) {
    case CSET_DO_LOCK_SHARED:
        ARRAY_PUSH(&locks->readers, (lock_reader){request->address, thread});
        return LOCK_CHANGED;
    case CSET_DO_UNLOCK_SHARED:
        return stop_reading(locks, (lock_reader){request->address, thread});
    case CSET_DO_UPGRADE:
        return upgrade(locks, request, thread);
    case CSET_DO_UNLOCK:
    case CSET_DO_REVERT:
        return release(locks, request, thread, version);
    default:
        return acquire(locks, request, thread, version);
    }
}

lock_table locks_copy(const lock_table *locks) {
    lock_table copy = {.writers = map_copy(&locks->writers)};
    ARRAY_COPY(&copy.readers, &locks->readers);
    return copy;
}

void locks_free(lock_table *locks) {
    map_free(&locks->writers);
    ARRAY_FREE(&locks->readers);
}
