/* Treiber's stack. A pop frees its node at once, while another pop may be about to read it. */
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

enum { THREADS = 8 }; /* at most */

struct node {
    long value;
    struct node *next;
};

static _Atomic(struct node *) top;
static _Thread_local int me; /* below THREADS; each thread has its own */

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

/* Returns 0 if the stack is empty. */
long cset_pop(void) {
    for (;;) {
        struct node *node = top;
        if (!node)
            return 0;
        struct node *expected = node;
        if (atomic_compare_exchange_strong(&top, &expected, node->next)) {
            long value = node->value;
            free(node);
            return value;
        }
    }
}
