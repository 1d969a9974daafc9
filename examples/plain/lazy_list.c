/* The lazy list in ordinary C: walk without locks, then lock and check that the place is still
 * there. It makes the accesses of the built-in `lazy`. Deleted nodes are never freed, since a walk
 * may still stand on one. */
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

static struct node *head;

static struct node *node_new(long key, struct node *next) {
    struct node *node = malloc(sizeof *node);
    node->key = key;
    atomic_init(&node->next, next);
    atomic_init(&node->marked, false);
    pthread_mutex_init(&node->lock, NULL);
    return node;
}

void list_init(void) {
    head = node_new(LONG_MIN, node_new(LONG_MAX, NULL));
}

/* Whether the key is there. It belongs between *prev and *curr. */
static bool locate(long key, struct node **prev, struct node **curr) {
    for (*prev = head;; *prev = *curr) {
        *curr = (*prev)->next;
        long seen = (*curr)->key;
        if (seen >= key)
            return seen == key;
    }
}

static bool validate(struct node *prev, struct node *curr) {
    return !prev->marked && !curr->marked && prev->next == curr;
}

bool list_insert(long key) {
    for (;;) {
        struct node *prev, *curr;
        bool found = locate(key, &prev, &curr);
        pthread_mutex_lock(&prev->lock);
        bool valid = validate(prev, curr);
        if (valid && !found)
            prev->next = node_new(key, curr);
        pthread_mutex_unlock(&prev->lock);
        if (valid)
            return !found;
    }
}

bool list_delete(long key) {
    for (;;) {
        struct node *prev, *curr;
        bool found = locate(key, &prev, &curr);
        pthread_mutex_lock(&prev->lock);
        pthread_mutex_lock(&curr->lock);
        bool valid = validate(prev, curr);
        if (valid && found) {
            curr->marked = true;
            prev->next = curr->next;
        }
        pthread_mutex_unlock(&curr->lock);
        pthread_mutex_unlock(&prev->lock);
        if (valid)
            return found;
    }
}

bool list_contains(long key) {
    struct node *prev, *curr;
    return locate(key, &prev, &curr) && !curr->marked;
}
