/* Store buffering. Each thread raises its own flag and then reads the other's, as in Peterson's
 * lock. Can both read 0? Under tso and c11 they can, even with release and acquire. */
#include <stdatomic.h>

static atomic_int x, y;

long cset_left(void) {
    atomic_store_explicit(&x, 1, memory_order_release);
    return atomic_load_explicit(&y, memory_order_acquire);
}

long cset_right(void) {
    atomic_store_explicit(&y, 1, memory_order_release);
    return atomic_load_explicit(&x, memory_order_acquire);
}

/* With a seq_cst fence in each, they cannot. One fence is not enough. */

long cset_left_fenced(void) {
    atomic_store_explicit(&x, 1, memory_order_relaxed);
    atomic_thread_fence(memory_order_seq_cst);
    return atomic_load_explicit(&y, memory_order_relaxed);
}

long cset_right_fenced(void) {
    atomic_store_explicit(&y, 1, memory_order_relaxed);
    atomic_thread_fence(memory_order_seq_cst);
    return atomic_load_explicit(&x, memory_order_relaxed);
}
