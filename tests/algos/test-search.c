/* Small operations that the exhaustive search must get right, or else diagnose. */
#include "cset.h"

typedef struct cell {
    SHARED(struct cell *) next;
    SHARED(int64_t) value;
} cell;
DESCRIBE(cell, next, value);

typedef struct {
    SHARED(cell *) first;
    SHARED(int64_t) count;
    SHARED(bool) flags[2];
    cset_lock locks[2];
    cset_version_lock version;
} board;
DESCRIBE(board, first, count, flags, locks, version);

static board *create(void) {
    board *self = NEW(board);
    for (int i = 0; i < 3; i++) {
        cell *top = NEW(cell);
        INIT(top->next, READ(self->first));
        INIT(self->first, top);
    }
    return self;
}

static void lock_by_hand(board *self, cset_key which) {
    while (!CAS(self->flags[which], false, true)) {
    }
}

static int64_t last_value(board *self) {
    cell *at = READ(self->first);
    LOOP(at) {
        cell *next = READ(at->next);
        if (!next)
            return READ(at->value);
        at = next;
    }
}

static int64_t increment(board *self) {
    int64_t old = READ(self->count);
    WRITE(self->count, old + 1);
    return old;
}

#define OPERATION(name, ...)                                                                       \
    static cset_result name(void *root, cset_key key) {                                            \
        board *self = root;                                                                        \
        int64_t result = 0;                                                                        \
        (void)self, (void)key;                                                                     \
        __VA_ARGS__;                                                                               \
        return INTEGER_RESULT(result);                                                             \
    }

// NOLINTBEGIN: these misbehave on purpose
// clang-format off
OPERATION(racy, result = increment(self))
OPERATION(locked, LOCK(self->locks[0]); result = increment(self); UNLOCK(self->locks[0]))
OPERATION(tried, LOOP() { if (TRYLOCK(self->locks[0])) break; } result = increment(self); UNLOCK(self->locks[0]))
OPERATION(by_hand, lock_by_hand(self, 0); result = increment(self); WRITE(self->flags[0], false))
OPERATION(walking, for (;;) { last_value(self); if (TRYLOCK(self->locks[0])) break; } result = increment(self); UNLOCK(self->locks[0]))
OPERATION(both_by_hand, lock_by_hand(self, key); lock_by_hand(self, 1 - key); WRITE(self->flags[0], false); WRITE(self->flags[1], false))
OPERATION(both, LOCK(self->locks[key]); LOCK(self->locks[1 - key]); UNLOCK(self->locks[0]); UNLOCK(self->locks[1]))
OPERATION(back_off, LOOP() { LOCK(self->locks[key]); bool got = TRYLOCK(self->locks[1 - key]); if (got) UNLOCK(self->locks[1 - key]); UNLOCK(self->locks[key]); if (got) break; })
OPERATION(polite, LOOP() { WRITE(self->flags[key], true); bool alone = !READ(self->flags[1 - key]); WRITE(self->flags[key], false); if (alone) break; })
OPERATION(duel, LOOP() { WRITE(self->count, key); if (READ(self->count) == key) break; })
OPERATION(swapping, LOOP() { result = READ(self->count); if (CAS(self->count, result, 1 - result)) break; })
OPERATION(fidget, LOOP() { LOCK(self->locks[0]); bool go = READ(self->flags[0]); UNLOCK(self->locks[0]); if (go) break; })
OPERATION(raise_flag, LOCK(self->locks[0]); WRITE(self->flags[0], true); UNLOCK(self->locks[0]))
OPERATION(peek, result = TRYLOCK(self->locks[0]); if (result) UNLOCK(self->locks[0]))
OPERATION(touch, LOCK(self->locks[0]); UNLOCK(self->locks[0]))
OPERATION(read_twice, LOCK(self->locks[0]); int64_t before = READ(self->count); result = READ(self->count) - before; UNLOCK(self->locks[0]))
OPERATION(bump, LOOP() { LOCK(self->version); bool go = READ(self->flags[0]); UNLOCK(self->version); if (go) break; })
OPERATION(count_tries, int tries = 0; LOOP(tries) { if (READ(self->flags[0])) break; tries++; })
OPERATION(omit_node, cell *at = READ(self->first); LOOP() { cell *next = READ(at->next); if (!next) break; at = next; })
OPERATION(omit_tries, int tries = 0; LOOP() { if (READ(self->flags[0])) break; if (++tries == key) { result = 1; break; } })
OPERATION(omit_flag, bool waited = false; LOOP() { if (READ(self->flags[0])) break; waited = true; } (void)READ(self->count); result = waited)
OPERATION(hide, static int calls; (void)READ(self->count); result = calls++ > key)
OPERATION(order, cell *one = READ(self->first); cell *at = one; LOOP(at) { cell *next = READ(at->next); if (!next) break; at = next; } while (!READ(self->flags[0])) {} result = one < at)
// clang-format on
// NOLINTEND

#define ROW(name)                                                                                  \
    { #name, name, true, false }

OBJECT_ALGORITHM(board, create, .name = "test-search", .summary = "exercises the search",
                 .flaw = "most of its operations misbehave",
                 .operations = OPERATIONS(ROW(racy), ROW(locked), ROW(tried), ROW(by_hand),
                                          ROW(walking), ROW(both_by_hand), ROW(both), ROW(back_off),
                                          ROW(polite), ROW(duel), ROW(swapping), ROW(fidget),
                                          ROW(raise_flag), ROW(peek), ROW(touch), ROW(read_twice),
                                          ROW(bump), ROW(count_tries), ROW(omit_node),
                                          ROW(omit_tries), ROW(omit_flag), ROW(hide), ROW(order)));
