/* Treiber's stack with Michael's hazard pointers: a node is freed once no thread has announced it.
 */
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

enum { THREADS = 8 }; /* at most */

struct node {
    long value;
    struct node *next;
    struct node *next_retired;
};

static _Atomic(struct node *) top;
static _Thread_local int me; /* below THREADS; each thread has its own */
static _Atomic(struct node *) hazards[THREADS];
static _Thread_local struct node *retired; /* popped by this thread, and not yet freed */

/* cset calls this once in each thread, before its first operation. */
void cset_thread(int id) {
    me = id;
}

void cset_push(long value) {
    struct node *node = malloc(sizeof *node), *seen = top;
    node->value = value;
    do {
        node->next = seen;
    } while (!atomic_compare_exchange_strong(&top, &seen, node));
}

static bool is_announced(const struct node *node) {
    for (int i = 0; i < THREADS; i++)
        if (hazards[i] == node)
            return true;
    return false;
}

static void retire(struct node *node) {
    node->next_retired = retired;
    retired = node;
    for (struct node **link = &retired; *link;) {
        struct node *old = *link;
        if (is_announced(old)) {
            link = &old->next_retired;
        } else {
            *link = old->next_retired;
            free(old);
        }
    }
}

long cset_pop(void) {
    for (;;) {
        struct node *node = top;
        hazards[me] = node;
        if (!node)
            return 0;
        if (top != node)
            continue;
        struct node *expected = node;
        if (atomic_compare_exchange_strong(&top, &expected, node->next)) {
            long value = node->value;
            hazards[me] = NULL;
            retire(node);
            return value;
        }
    }
}
