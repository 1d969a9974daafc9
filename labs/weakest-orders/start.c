/* Treiber's stack, with every order the strongest. Popped nodes are never freed. */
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
        struct node *seen = atomic_load_explicit(&top, memory_order_seq_cst);
        node->next = seen;
        if (atomic_compare_exchange_strong_explicit(&top, &seen, node, memory_order_seq_cst,
                                                    memory_order_seq_cst))
            return;
    }
}

/* Returns 0 if the stack is empty. */
long cset_pop(void) {
    for (;;) {
        struct node *seen = atomic_load_explicit(&top, memory_order_seq_cst);
        if (!seen)
            return 0;
        if (atomic_compare_exchange_strong_explicit(&top, &seen, seen->next, memory_order_seq_cst,
                                                    memory_order_seq_cst))
            return seen->value;
    }
}
