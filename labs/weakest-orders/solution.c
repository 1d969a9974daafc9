/* Treiber's stack. A push releases its node, and a pop acquires it before it looks inside. Every
 * store to `top` is a CAS, so each carries on the release sequences of the pushes before it. */
#include <stdatomic.h>
#include <stdlib.h>

struct node {
    long value;
    struct node *next;
};

static _Atomic(struct node *) top;

void cset_push(long value) {
    struct node *node = malloc(sizeof *node);
    node->value = value;
    for (;;) {
        struct node *seen = atomic_load_explicit(&top, memory_order_relaxed);
        node->next = seen;
        if (atomic_compare_exchange_strong_explicit(&top, &seen, node, memory_order_release,
                                                    memory_order_relaxed))
            return;
    }
}

/* Returns 0 if the stack is empty. */
long cset_pop(void) {
    for (;;) {
        struct node *seen = atomic_load_explicit(&top, memory_order_acquire);
        if (!seen)
            return 0;
        if (atomic_compare_exchange_strong_explicit(&top, &seen, seen->next, memory_order_relaxed,
                                                    memory_order_relaxed))
            return seen->value;
    }
}
