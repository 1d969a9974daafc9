/* A lock and a mark in each node. An update that is bound to fail takes no lock.
 * Deleted nodes are never freed, since a walk may still stand on one. */
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

struct node {
    long key;
    _Atomic(struct node *) next;
    atomic_bool marked;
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
    atomic_init(&node->marked, false);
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

static bool is_present(struct window at, long key) {
    return at.curr->key == key && !at.curr->marked;
}

static bool validate(struct window at) {
    return !at.prev->marked && at.prev->next == at.curr;
}

bool list_insert(long key) {
    for (;;) {
        struct window at = locate(key);
        if (is_present(at, key))
            return false;
        pthread_mutex_lock(&at.prev->lock);
        bool valid = validate(at);
        if (valid)
            at.prev->next = node_new(key, at.curr);
        pthread_mutex_unlock(&at.prev->lock);
        if (valid)
            return true;
    }
}

bool list_delete(long key) {
    for (;;) {
        struct window at = locate(key);
        if (!is_present(at, key))
            return false;
        pthread_mutex_lock(&at.prev->lock);
        pthread_mutex_lock(&at.curr->lock);
        bool valid = validate(at);
        if (valid) {
            at.curr->marked = true;
            at.prev->next = at.curr->next;
        }
        pthread_mutex_unlock(&at.curr->lock);
        pthread_mutex_unlock(&at.prev->lock);
        if (valid)
            return true;
    }
}

bool list_contains(long key) {
    return is_present(locate(key), key);
}
