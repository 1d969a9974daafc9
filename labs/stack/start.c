/* Treiber's stack. A popped node goes on a second stack, of spare nodes, for a push to use again.
 * It has the ABA problem. */
#include <stdatomic.h>
#include <stdlib.h>

struct node {
    long value;
    _Atomic(struct node *) next;
};

struct pile {
    _Atomic(struct node *) top;
};

static struct pile stack, spare;

static void put(struct pile *pile, struct node *node) {
    struct node *seen = pile->top;
    do {
        node->next = seen;
    } while (!atomic_compare_exchange_strong(&pile->top, &seen, node));
}

/* Returns NULL if the pile is empty. */
static struct node *take(struct pile *pile) {
    struct node *seen = pile->top;
    while (seen) {
        struct node *below = seen->next;
        if (atomic_compare_exchange_strong(&pile->top, &seen, below))
            break;
    }
    return seen;
}

void cset_push(long value) {
    struct node *node = take(&spare);
    if (!node)
        node = malloc(sizeof *node);
    node->value = value;
    put(&stack, node);
}

/* Returns 0 if the stack is empty. */
long cset_pop(void) {
    struct node *node = take(&stack);
    if (!node)
        return 0;
    long value = node->value;
    put(&spare, node);
    return value;
}
