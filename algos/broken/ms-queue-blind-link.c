/* Broken on purpose: the Michael-Scott queue, linking a node without a CAS.
 *
 * The link was null when it was read, but another enqueue may have filled it since.
 */
#define REPLACE_try_link
#include "queue/ms-queue.c"

static bool try_link(node *last, node *fresh) {
    WRITE(last->next, fresh); /* the flaw */
    return true;
}

QUEUE_ALGORITHM(queue, create, enqueue, dequeue, .name = "ms-queue-blind-link",
                .summary = "ms-queue, linking with a plain store", .flaw = "a value is lost");
