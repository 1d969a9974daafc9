/* The ticket lock: draw a number, and wait until it is served. */
#include <stdatomic.h>

static atomic_uint next_ticket, serving;

void cset_acquire(void) {
    unsigned mine = atomic_fetch_add(&next_ticket, 1);
    while (serving != mine) {
    }
}

void cset_release(void) {
    serving = serving + 1;
}
