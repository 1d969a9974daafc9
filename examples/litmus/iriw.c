/* Independent reads of independent writes. Two threads write x and y, and two more read both. A
 * reader gives 1 if it finds the first written and the second not yet. Can both give 1, and so
 * disagree about which write came first? Only under c11, even though they acquire. */
#include <stdatomic.h>

static atomic_int x, y;

void cset_write_x(void) {
    atomic_store(&x, 1);
}

void cset_write_y(void) {
    atomic_store(&y, 1);
}

long cset_x_first(void) {
    return atomic_load_explicit(&x, memory_order_acquire) &&
           !atomic_load_explicit(&y, memory_order_acquire);
}

long cset_y_first(void) {
    return atomic_load_explicit(&y, memory_order_acquire) &&
           !atomic_load_explicit(&x, memory_order_acquire);
}

/* If every access is seq_cst, they cannot. */

long cset_x_first_seq_cst(void) {
    return atomic_load(&x) && !atomic_load(&y);
}

long cset_y_first_seq_cst(void) {
    return atomic_load(&y) && !atomic_load(&x);
}
