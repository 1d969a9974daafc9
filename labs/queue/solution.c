/* Michael and Scott's queue: link, then move the tail, and let anyone move a tail that lags.
 * Nodes are never freed, so the tail may safely fall behind the head. */
#include <stdatomic.h>
#include <stdlib.h>

struct node {
    long value;
    _Atomic(struct node *) next;
};

static _Atomic(struct node *) head, tail;

static struct node *node_new(long value) {
    struct node *node = malloc(sizeof *node);
    node->value = value;
    atomic_init(&node->next, NULL);
    return node;
}

void cset_create(void) {
    head = tail = node_new(0);
}

void cset_enqueue(long value) {
    struct node *node = node_new(value);
    for (;;) {
        struct node *last = tail, *next = NULL;
        if (atomic_compare_exchange_strong(&last->next, &next, node)) {
            atomic_compare_exchange_strong(&tail, &last, node);
            return;
        }
        atomic_compare_exchange_strong(&tail, &last, next);
    }
}

long cset_dequeue(void) {
    for (;;) {
        struct node *dummy = head, *first = dummy->next;
        if (!first)
            return 0;
        if (atomic_compare_exchange_strong(&head, &dummy, first))
            return first->value;
    }
}
