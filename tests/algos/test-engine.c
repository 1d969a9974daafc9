/* One small operation for each thing that the engine must carry out or diagnose. */
#include <stdlib.h>

#include "cset.h"

typedef struct cell {
    FIXED(cset_key) key;
    SHARED(struct cell *) next;
} cell;
DESCRIBE(cell, key, next);

typedef struct {
    SHARED(cell *) first;
    SHARED(int64_t) count;
    SHARED(bool) flags[3];
    cset_lock locks[2];
    cset_shared_lock readers;
    cset_version_lock version;
} board;
DESCRIBE(board, first, count, flags, locks, readers, version);

static board *create(void) {
    board *self = NEW(board);
    INIT(self->first, NEW_KEYED(cell, 5));
    return self;
}

#define OPERATION(name, ...)                                                                       \
    static cset_result name(void *root, cset_key key) {                                            \
        board *self = root;                                                                        \
        (void)self, (void)key;                                                                     \
        __VA_ARGS__;                                                                               \
        return NO_RESULT;                                                                          \
    }

// NOLINTBEGIN: these misbehave on purpose
static int descend(volatile int depth) {
    volatile char frame[256] = {1};
    return depth < 0 ? 0 : descend(depth + 1) + frame[0];
}

// clang-format off
OPERATION(add, return INTEGER_RESULT(FETCH_ADD(self->count, key)))
OPERATION(swap, return INTEGER_RESULT(SWAP(self->count, key)))
OPERATION(claim, return BOOLEAN_RESULT(CAS(self->count, 0, key)))
OPERATION(set_flag, WRITE(self->flags[key], true))
OPERATION(push, cell *top = NEW_KEYED(cell, key); INIT(top->next, READ(self->first)); WRITE(self->first, top))
OPERATION(own, return INTEGER_RESULT(FETCH_ADD(MINE(board)->count, 1)))
OPERATION(take, LOCK(self->locks[key]))
OPERATION(give, UNLOCK(self->locks[key]))
OPERATION(both, LOCK(self->locks[key]); LOCK(self->locks[1 - key]); UNLOCK(self->locks[0]); UNLOCK(self->locks[1]))
OPERATION(back_off, LOOP() { LOCK(self->locks[0]); bool got = TRYLOCK(self->locks[1]); UNLOCK(self->locks[0]); if (got) break; })
OPERATION(share, LOCK_SHARED(self->readers))
OPERATION(unshare, UNLOCK_SHARED(self->readers))
OPERATION(upgrade, return BOOLEAN_RESULT(TRY_UPGRADE(self->readers)))
OPERATION(version, return INTEGER_RESULT(VERSION(self->version)))
OPERATION(try_at, return BOOLEAN_RESULT(TRYLOCK_AT(self->version, key)))
OPERATION(seal, return BOOLEAN_RESULT(TRY_SEAL(self->version, key)))
OPERATION(bump, UNLOCK(self->version))
OPERATION(revert, REVERT(self->version))
OPERATION(await, LOOP() { if (READ(self->flags[0])) break; WAIT(); })
OPERATION(await_plainly, while (!READ(self->flags[0])) {})
OPERATION(walk_plainly, for (cell *c = READ(self->first); c; c = READ(c->next)) {})
OPERATION(count_rounds, cset_key round = 0; LOOP(round) { (void)READ(self->count); if (++round == key) break; })
OPERATION(null, (void)READ(READ(READ(self->first)->next)->next))
OPERATION(wild, (void)READ(((cell *)0x12345678)->next))
OPERATION(tagged, (void)READ(TAGGED(READ(self->first), 1U)->next))
OPERATION(beyond, (void)READ(self->flags[key]))
OPERATION(store_wild, WRITE(self->first, (cell *)&key))
OPERATION(rekey, WRITE(READ(self->first)->key, 6))
OPERATION(late_init, INIT(self->count, 1))
OPERATION(free_first, FREE(READ(self->first)))
OPERATION(retire_first, RETIRE(READ(self->first)))
OPERATION(bypass, return INTEGER_RESULT(*(volatile int64_t *)root))
OPERATION(overflow, return INTEGER_RESULT(descend(0)))
OPERATION(give_up, abort())
OPERATION(doubt, ASSERT(key == 1))
OPERATION(think, for (volatile bool busy = true; busy;) {})
OPERATION(idle, LOOP() { WAIT(); })
OPERATION(count_up, LOOP() { (void)FETCH_ADD(self->count, 1); })
// clang-format on
// NOLINTEND

#define ROW(name)                                                                                  \
    { #name, name, true, false }

OBJECT_ALGORITHM(board, create, .name = "test-engine", .summary = "exercises the engine",
                 .flaw = "most of its operations misbehave", .thread_state = LAYOUT_OF(board),
                 .operations = OPERATIONS(
                     ROW(add), ROW(swap), ROW(claim), ROW(set_flag), ROW(push), ROW(own), ROW(take),
                     ROW(give), ROW(both), ROW(back_off), ROW(share), ROW(unshare), ROW(upgrade),
                     ROW(version), ROW(try_at), ROW(seal), ROW(bump), ROW(revert), ROW(await),
                     ROW(await_plainly), ROW(walk_plainly), ROW(count_rounds), ROW(null), ROW(wild),
                     ROW(tagged), ROW(beyond), ROW(store_wild), ROW(rekey), ROW(late_init),
                     ROW(free_first), ROW(retire_first), ROW(bypass), ROW(overflow), ROW(give_up),
                     ROW(doubt), ROW(think), ROW(idle), ROW(count_up)));
