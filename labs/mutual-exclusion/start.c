/* A first try at a lock for two threads. Both can get in at once. */
#include <stdatomic.h>
#include <stdbool.h>

static _Thread_local int me; /* 0 or 1; each thread has its own */
static atomic_bool busy;

/* cset calls this once in each thread, before its first operation. */
void cset_thread(int id) {
    me = id;
}

void cset_acquire(void) {
    while (busy) {
    }
    busy = true;
}

void cset_release(void) {
    busy = false;
}
