/* A sorted list that walks without its one lock, and then checks that no update has ended since.
 * Deleted nodes are never freed, since a walk may still stand on one. */
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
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
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_long version; /* how many updates have succeeded */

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

static struct window locate(long key) {
    struct node *prev = head, *curr = prev->next;
    while (curr->key < key) {
        prev = curr;
        curr = curr->next;
    }
    return (struct window){prev, curr};
}

/* Keeps the lock only if the version is still the one that was seen. */
static bool lock_if_unchanged(long seen) {
    pthread_mutex_lock(&lock);
    if (version == seen)
        return true;
    pthread_mutex_unlock(&lock);
    return false;
}

bool list_insert(long key) {
    for (;;) {
        long seen = version;
        struct window at = locate(key);
        if (at.curr->key == key)
            return false;
        if (lock_if_unchanged(seen)) {
            at.prev->next = node_new(key, at.curr);
            version = seen + 1;
            pthread_mutex_unlock(&lock);
            return true;
        }
    }
}

bool list_delete(long key) {
    for (;;) {
        long seen = version;
        struct window at = locate(key);
        if (at.curr->key != key)
            return false;
        if (lock_if_unchanged(seen)) {
            at.prev->next = at.curr->next;
            version = seen + 1;
            pthread_mutex_unlock(&lock);
            return true;
        }
    }
}

bool list_contains(long key) {
    return locate(key).curr->key == key;
}
