/* A test-and-test-and-set lock. It is correct, but one thread can lose every race for it. */
#include <stdatomic.h>
#include <stdbool.h>

static atomic_bool busy;

void cset_acquire(void) {
    do {
        while (busy) {
        }
    } while (atomic_exchange(&busy, true));
}

void cset_release(void) {
    busy = false;
}
