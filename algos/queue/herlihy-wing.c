/* Herlihy and Wing's queue: reserve a slot of an endless array and fill it; take the first value.
 *
 * Herlihy and Wing, "Linearizability: A Correctness Condition for Concurrent Objects", Section 4.
 * Their dequeue scans until it finds a value. Ours says empty once two scans agree.
 *
 * No line is where an enqueue takes effect: the order of two that overlap is settled by dequeues
 * that may not have begun. A dequeue takes effect by its CAS. A slot goes only from unfilled to
 * filled to TAKEN, so if two scans count as many taken and find no value, there was none between
 * them, which is where an empty dequeue takes effect.
 */
#include "cset.h"

enum { SLOTS = 8, TAKEN = -1 };

/* The endless array is a chain of these. */
typedef struct block {
    SHARED(cset_key) slots[SLOTS];
    SHARED(struct block *) next;
} block;
DESCRIBE(block, slots, next);

typedef struct {
    FIXED(block *) first;
    SHARED(int64_t) back; /* how many slots are reserved */
} queue;
DESCRIBE(queue, first, back);

static queue *create(void) {
    queue *values = NEW(queue);
    INIT(values->first, NEW(block));
    return values;
}

static block *block_after(block *full) {
    if (!READ(full->next)) {
        block *fresh = NEW(block);
        if (!CAS(full->next, NULL, fresh))
            FREE(fresh);
    }
    return READ(full->next);
}

static void enqueue(queue *values, cset_key value) {
    int64_t slot = FETCH_ADD(values->back, 1);
    block *home = READ(values->first);
    for (; slot >= SLOTS; slot -= SLOTS)
        home = block_after(home);
    WRITE(home->slots[slot], value);
}

/* Takes the first value in the reserved slots. If there is none, it has counted the taken ones. */
static cset_key scan(queue *values, int64_t *taken) {
    int64_t reserved = READ(values->back);
    block *home = READ(values->first);
    for (int64_t slot = 0; slot < reserved; slot++) {
        if (slot && slot % SLOTS == 0)
            home = block_after(home);
        cset_key value = READ(home->slots[slot % SLOTS]);
        if (value > 0 && CAS(home->slots[slot % SLOTS], value, TAKEN))
            return value;
        *taken += value != 0;
    }
    return CSET_EMPTY;
}

REPLACEABLE(bool, was_empty, (int64_t taken_before, int64_t taken)) {
    return taken == taken_before;
}

static cset_key dequeue(queue *values) {
    int64_t taken_before = 0;
    LOOP(taken_before) {
        int64_t taken = 0;
        cset_key value = scan(values, &taken);
        if (value != CSET_EMPTY || was_empty(taken_before, taken))
            return value;
        taken_before = taken;
    }
}

QUEUE_ALGORITHM(queue, create, enqueue, dequeue, .name = "herlihy-wing",
                .summary = "an array queue whose enqueue has no fixed linearization point",
                .paper = "Herlihy and Wing, Linearizability: A Correctness Condition for "
                         "Concurrent Objects");
