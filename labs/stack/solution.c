/* Treiber's stack with spare nodes. Each top counts the nodes that were taken from it, so a CAS
 * fails although the same node has come back. */
#include <stdatomic.h>
#include <stdlib.h>

struct node {
    long value;
    _Atomic(struct node *) next;
};

struct top {
    struct node *node;
    unsigned long version;
};

struct pile {
    _Atomic(struct top) top;
};

static struct pile stack, spare;

static void put(struct pile *pile, struct node *node) {
    struct top seen = pile->top, wanted;
    do {
        node->next = seen.node;
        wanted = (struct top){node, seen.version};
    } while (!atomic_compare_exchange_strong(&pile->top, &seen, wanted));
}

/* Returns NULL if the pile is empty. */
static struct node *take(struct pile *pile) {
    struct top seen = pile->top;
    while (seen.node) {
        struct top wanted = {seen.node->next, seen.version + 1};
        if (atomic_compare_exchange_strong(&pile->top, &seen, wanted))
            break;
    }
    return seen.node;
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
