/* A bounded ring: the producer moves the tail and the consumer the head, and each only reads the
 * other's.
 *
 * Lamport, "Specifying Concurrent Program Modules". His has one producer and one consumer, so here
 * a lock at each end admits one of each at a time.
 *
 * The values lie from `head` up to `tail`. One slot stays unused, so that full differs from empty,
 * and an enqueue waits while the ring is full. An enqueue takes effect when it moves the tail, a
 * dequeue when it moves the head, and one that finds nothing as it reads the tail.
 */
#include "cset.h"

enum { SLOTS = 8 };

typedef struct {
    SHARED(cset_key) slots[SLOTS];
    SHARED(int) head;
    SHARED(int) tail;
    cset_lock head_lock, tail_lock;
} ring;
DESCRIBE(ring, slots, head, tail, head_lock, tail_lock);

static ring *create(void) {
    return NEW(ring);
}

static int after(int slot) {
    return (slot + 1) % SLOTS;
}

REPLACEABLE(void, fill, (ring *values, int tail, cset_key value)) {
    WRITE(values->slots[tail], value);
    WRITE(values->tail, after(tail)); /* takes effect here */
}

static void enqueue(ring *values, cset_key value) {
    LOCK(values->tail_lock);
    int tail = READ(values->tail);
    LOOP() {
        if (READ(values->head) != after(tail))
            break;
        WAIT();
    }
    fill(values, tail, value);
    UNLOCK(values->tail_lock);
}

static cset_key dequeue(ring *values) {
    LOCK(values->head_lock);
    int head = READ(values->head);
    cset_key value = CSET_EMPTY;
    if (READ(values->tail) != head) {
        value = SWAP(values->slots[head], 0);
        WRITE(values->head, after(head)); /* takes effect here */
    }
    UNLOCK(values->head_lock);
    return value;
}

QUEUE_ALGORITHM(ring, create, enqueue, dequeue, .name = "ring",
                .summary = "a bounded queue in a circular array, with a lock for each end",
                .paper = "Lamport, Specifying Concurrent Program Modules", .capacity = SLOTS - 1);
