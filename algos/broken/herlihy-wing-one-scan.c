/* Broken on purpose: Herlihy and Wing's queue, saying empty after one scan.
 *
 * While it scans, a new value can arrive beyond its last slot and the old one be taken. It sees
 * neither, though the queue always held one of them.
 */
#define REPLACE_was_empty
#include "queue/herlihy-wing.c"

static bool was_empty(int64_t taken_before, int64_t taken) {
    (void)taken_before, (void)taken;
    return true; /* the flaw */
}

QUEUE_ALGORITHM(queue, create, enqueue, dequeue, .name = "herlihy-wing-one-scan",
                .summary = "herlihy-wing, giving up after one scan",
                .flaw = "a dequeue says empty of a queue that never was");
