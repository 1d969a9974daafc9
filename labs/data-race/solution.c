/* A counter that is made on first use. What a reader loads without the lock is atomic. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct tally {
    atomic_long count;
};

static _Atomic(struct tally *) tally; /* NULL until the first increment */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* Returns the count before. */
long cset_increment(void) {
    pthread_mutex_lock(&lock);
    if (!tally)
        tally = calloc(1, sizeof(struct tally));
    long before = tally->count;
    tally->count = before + 1;
    pthread_mutex_unlock(&lock);
    return before;
}

long cset_get(void) {
    return tally ? tally->count : 0;
}
