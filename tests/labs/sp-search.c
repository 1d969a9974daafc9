/* A sorted list whose updates take one lock, and whose search takes none.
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

bool list_insert(long key) {
    pthread_mutex_lock(&lock);
    struct window at = locate(key);
    bool found = at.curr->key == key;
    if (!found)
        at.prev->next = node_new(key, at.curr);
    pthread_mutex_unlock(&lock);
    return !found;
}

bool list_delete(long key) {
    pthread_mutex_lock(&lock);
    struct window at = locate(key);
    bool found = at.curr->key == key;
    if (found)
        at.prev->next = at.curr->next;
    pthread_mutex_unlock(&lock);
    return found;
}

bool list_contains(long key) {
    return locate(key).curr->key == key;
}
