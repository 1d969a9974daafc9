/* Peterson's lock: say that you want it, and give way if the other wants it too. */
#include <stdatomic.h>
#include <stdbool.h>

static _Thread_local int me; /* 0 or 1; each thread has its own */
static atomic_bool wants[2];
static atomic_int victim;

/* cset calls this once in each thread, before its first operation. */
void cset_thread(int id) {
    me = id;
}

void cset_acquire(void) {
    wants[me] = true;
    victim = me;
    while (wants[1 - me] && victim == me) {
    }
}

void cset_release(void) {
    wants[me] = false;
}
