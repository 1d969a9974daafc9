/* Lock coupling in ordinary C: a walk takes the next node's lock before it lets go of the last
 * one's. So no walk overtakes another, and a delete may free its node at once. It makes the
 * accesses of the built-in `hand-over-hand`. */
#include <limits.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

struct node {
    int key;
    struct node *next;
    pthread_mutex_t lock;
};

struct list {
    struct node *head;
};

struct window {
    struct node *prev, *curr;
    bool found;
};

static struct node *node_new(int key, struct node *next) {
    struct node *node = malloc(sizeof *node);
    node->key = key;
    node->next = next;
    pthread_mutex_init(&node->lock, NULL);
    return node;
}

void list_init(struct list *list) {
    list->head = node_new(INT_MIN, node_new(INT_MAX, NULL));
}

/* Returns with both nodes locked. */
static struct window locate_and_lock(struct list *list, int key) {
    struct node *prev = list->head;
    pthread_mutex_lock(&prev->lock);
    for (;;) {
        struct node *curr = prev->next;
        pthread_mutex_lock(&curr->lock);
        int seen = curr->key;
        if (seen >= key)
            return (struct window){prev, curr, seen == key};
        pthread_mutex_unlock(&prev->lock);
        prev = curr;
    }
}

static void unlock_both(struct window at) {
    pthread_mutex_unlock(&at.curr->lock);
    pthread_mutex_unlock(&at.prev->lock);
}

bool list_insert(struct list *list, int key) {
    struct window at = locate_and_lock(list, key);
    if (!at.found)
        at.prev->next = node_new(key, at.curr);
    unlock_both(at);
    return !at.found;
}

bool list_delete(struct list *list, int key) {
    struct window at = locate_and_lock(list, key);
    if (at.found)
        at.prev->next = at.curr->next;
    unlock_both(at);
    if (at.found)
        free(at.curr);
    return at.found;
}

bool list_contains(struct list *list, int key) {
    struct window at = locate_and_lock(list, key);
    unlock_both(at);
    return at.found;
}
