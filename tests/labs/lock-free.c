/* A lock-free list. A delete sets the low bit of its victim's `next`, and any walk unlinks it.
 * Deleted nodes are never freed, since a walk may still stand on one. */
#include <limits.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

struct node {
    long key;
    _Atomic(struct node *) next;
};

/* Where a key belongs: prev's key is smaller, and curr's is not. */
struct window {
    struct node *prev, *curr;
};

static struct node *head;

static struct node *node_new(long key, struct node *next) {
    struct node *node = malloc(sizeof *node);
    node->key = key;
    atomic_init(&node->next, next);
    return node;
}

/* Two sentinels, below and above every key. */
void list_init(void) {
    head = node_new(LONG_MIN, node_new(LONG_MAX, NULL));
}

static bool is_marked(struct node *link) {
    return (uintptr_t)link & 1;
}

static struct node *marked(struct node *link) {
    return (struct node *)((uintptr_t)link | 1);
}

static struct node *unmarked(struct node *link) {
    return (struct node *)((uintptr_t)link & ~(uintptr_t)1);
}

static bool swing(struct node *node, struct node *from, struct node *to) {
    return atomic_compare_exchange_strong(&node->next, &from, to);
}

static struct window locate(long key) {
    struct node *prev = head, *curr = prev->next;
    for (;;) {
        struct node *next = curr->next;
        if (!is_marked(next)) {
            if (curr->key >= key)
                return (struct window){prev, curr};
            prev = curr;
            curr = next;
        } else if (swing(prev, curr, unmarked(next))) {
            curr = unmarked(next);
        } else {
            prev = head;
            curr = prev->next;
        }
    }
}

bool list_insert(long key) {
    for (;;) {
        struct window at = locate(key);
        if (at.curr->key == key)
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
        if (at.curr->key != key)
            return false;
        struct node *next = unmarked(at.curr->next);
        if (swing(at.curr, next, marked(next))) {
            swing(at.prev, at.curr, next);
            return true;
        }
    }
}

bool list_contains(long key) {
    return locate(key).curr->key == key;
}
