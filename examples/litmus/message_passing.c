/* Message passing. One thread writes data and then raises a flag, as an insert fills a node and
 * then links it. The other gives the data, or -1 if the flag is down. Can it give 0? Only under
 * c11. */
#include <stdatomic.h>

static atomic_int data, flag;

void cset_send(void) {
    atomic_store_explicit(&data, 42, memory_order_relaxed);
    atomic_store_explicit(&flag, 1, memory_order_relaxed);
}

long cset_receive(void) {
    if (!atomic_load_explicit(&flag, memory_order_relaxed))
        return -1;
    return atomic_load_explicit(&data, memory_order_relaxed);
}

/* With a release and an acquire on the flag, it cannot. One of the two is not enough. */

void cset_send_release(void) {
    atomic_store_explicit(&data, 42, memory_order_relaxed);
    atomic_store_explicit(&flag, 1, memory_order_release);
}

long cset_receive_acquire(void) {
    if (!atomic_load_explicit(&flag, memory_order_acquire))
        return -1;
    return atomic_load_explicit(&data, memory_order_relaxed);
}
