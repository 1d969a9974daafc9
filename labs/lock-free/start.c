/* A sorted list with no synchronization. It is right as long as one thread uses it. */
#include <limits.h>
#include <stdbool.h>
#include <stdlib.h>

struct node {
    long key;
    struct node *next;
};

/* Where a key belongs: prev's key is smaller, and curr's is not. */
struct window {
    struct node *prev, *curr;
};

static struct node *head;

static struct node *node_new(long key, struct node *next) {
    struct node *node = malloc(sizeof *node);
    node->key = key;
    node->next = next;
    return node;
}

/* Two sentinels, below and above every key. */
void list_init(void) {
    head = node_new(LONG_MIN, node_new(LONG_MAX, NULL));
}

static struct window locate(long key) {
    struct node *prev = head, *curr = prev->next;
    while (curr->key < key) {
        prev = curr;
        curr = curr->next;
    }
    return (struct window){prev, curr};
}

bool list_insert(long key) {
    struct window at = locate(key);
    if (at.curr->key == key)
        return false;
    at.prev->next = node_new(key, at.curr);
    return true;
}

bool list_delete(long key) {
    struct window at = locate(key);
    if (at.curr->key != key)
        return false;
    at.prev->next = at.curr->next;
    free(at.curr);
    return true;
}

bool list_contains(long key) {
    return locate(key).curr->key == key;
}
