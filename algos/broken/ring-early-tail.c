/* Broken on purpose: the ring, moving the tail before the slot is filled.
 *
 * A dequeue in between finds nothing there and moves on, so the value arrives behind the head.
 */
#define REPLACE_fill
#include "queue/ring.c"

static void fill(ring *values, int tail, cset_key value) {
    WRITE(values->tail, after(tail)); /* the flaw */
    WRITE(values->slots[tail], value);
}

QUEUE_ALGORITHM(ring, create, enqueue, dequeue, .name = "ring-early-tail",
                .summary = "ring, publishing a slot before it fills it",
                .flaw = "a dequeue passes a slot before its value is there", .capacity = SLOTS - 1);
