/* A sorted list under one lock. */
#include <limits.h>
#include <pthread.h>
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
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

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
    if (found) {
        at.prev->next = at.curr->next;
        free(at.curr);
    }
    pthread_mutex_unlock(&lock);
    return found;
}

bool list_contains(long key) {
    pthread_mutex_lock(&lock);
    bool found = locate(key).curr->key == key;
    pthread_mutex_unlock(&lock);
    return found;
}
