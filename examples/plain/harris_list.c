/* Harris's lock-free list in ordinary C. A delete first sets the low bit of its victim's `next`,
 * which freezes that link, and any walk may then unlink the node. It makes the accesses of the
 * built-in `harris`. Unlinked nodes are never freed, since a walk may still stand on one. */
#include <limits.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

struct node {
    long key;
    _Atomic(struct node *) next;
};

struct window {
    struct node *prev, *curr;
    bool found;
};

static struct node *head;

static bool is_marked(struct node *link) {
    return (uintptr_t)link & 1;
}

static struct node *with_mark(struct node *link, bool mark) {
    return (struct node *)(((uintptr_t)link & ~(uintptr_t)1) | mark);
}

static bool swing(struct node *node, struct node *from, struct node *to) {
    return atomic_compare_exchange_strong(&node->next, &from, to);
}

static struct node *node_new(long key, struct node *next) {
    struct node *node = malloc(sizeof *node);
    node->key = key;
    atomic_init(&node->next, next);
    return node;
}

void list_init(void) {
    head = node_new(LONG_MIN, node_new(LONG_MAX, NULL));
}

/* The unmarked nodes on either side of the key. If marked ones lie between them, *first is the
 * first of those; otherwise it is curr. */
static struct window walk(long key, struct node **first) {
    struct node *prev = head, *curr = *first = prev->next;
    for (;;) {
        struct node *next = curr->next;
        if (!is_marked(next)) {
            long seen = curr->key;
            if (seen >= key)
                return (struct window){prev, curr, seen == key};
            prev = curr;
            *first = next;
        }
        curr = with_mark(next, false);
    }
}

/* One compare-and-swap unlinks a whole run of marked nodes. */
static struct window locate(long key) {
    for (;;) {
        struct node *first;
        struct window at = walk(key, &first);
        if ((first == at.curr || swing(at.prev, first, at.curr)) && !is_marked(at.curr->next))
            return at;
    }
}

bool list_insert(long key) {
    for (;;) {
        struct window at = locate(key);
        if (at.found)
            return false;
        struct node *fresh = node_new(key, at.curr);
        if (swing(at.prev, at.curr, fresh))
            return true;
        free(fresh);
    }
}

bool list_delete(long key) {
    for (;;) {
        struct window at = locate(key);
        if (!at.found)
            return false;
        struct node *next = at.curr->next;
        if (is_marked(next) || !swing(at.curr, next, with_mark(next, true)))
            continue;
        if (!swing(at.prev, at.curr, next))
            locate(key);
        return true;
    }
}

bool list_contains(long key) {
    return locate(key).found;
}
