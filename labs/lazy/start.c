/* The optimistic list: walk without locks, lock the place, and validate it by walking again.
 * Deleted nodes are never freed, since a walk may still stand on one. */
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

struct node {
    long key;
    _Atomic(struct node *) next;
    pthread_mutex_t lock;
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
    pthread_mutex_init(&node->lock, NULL);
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

static void unlock_both(struct window at) {
    pthread_mutex_unlock(&at.curr->lock);
    pthread_mutex_unlock(&at.prev->lock);
}

static bool validate(struct window at, long key) {
    struct window again = locate(key);
    return again.prev == at.prev && again.curr == at.curr;
}

/* Returns with both nodes locked. */
static struct window locate_and_lock(long key) {
    for (;;) {
        struct window at = locate(key);
        pthread_mutex_lock(&at.prev->lock);
        pthread_mutex_lock(&at.curr->lock);
        if (validate(at, key))
            return at;
        unlock_both(at);
    }
}

bool list_insert(long key) {
    struct window at = locate_and_lock(key);
    bool found = at.curr->key == key;
    if (!found)
        at.prev->next = node_new(key, at.curr);
    unlock_both(at);
    return !found;
}

bool list_delete(long key) {
    struct window at = locate_and_lock(key);
    bool found = at.curr->key == key;
    if (found)
        at.prev->next = at.curr->next;
    unlock_both(at);
    return found;
}

bool list_contains(long key) {
    struct window at = locate_and_lock(key);
    bool found = at.curr->key == key;
    unlock_both(at);
    return found;
}
