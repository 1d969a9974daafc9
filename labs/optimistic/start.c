/* A sorted list with a lock in each node. A walk takes the next lock before it releases the last.
 */
#include <limits.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

struct node {
    long key;
    struct node *next;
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
    node->next = next;
    pthread_mutex_init(&node->lock, NULL);
    return node;
}

/* Two sentinels, below and above every key. */
void list_init(void) {
    head = node_new(LONG_MIN, node_new(LONG_MAX, NULL));
}

static void unlock_both(struct window at) {
    pthread_mutex_unlock(&at.curr->lock);
    pthread_mutex_unlock(&at.prev->lock);
}

/* Returns with both nodes locked. */
static struct window locate_and_lock(long key) {
    struct node *prev = head;
    pthread_mutex_lock(&prev->lock);
    struct node *curr = prev->next;
    pthread_mutex_lock(&curr->lock);
    while (curr->key < key) {
        pthread_mutex_unlock(&prev->lock);
        prev = curr;
        curr = curr->next;
        pthread_mutex_lock(&curr->lock);
    }
    return (struct window){prev, curr};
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
    if (found)
        free(at.curr);
    return found;
}

bool list_contains(long key) {
    struct window at = locate_and_lock(key);
    bool found = at.curr->key == key;
    unlock_both(at);
    return found;
}
