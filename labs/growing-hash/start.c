/* A hash set with two buckets for ever, under one lock. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

struct node {
    long key;
    struct node *next;
};

static struct node **buckets;
static unsigned long size; /* how many buckets */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void set_init(void) {
    size = 2;
    buckets = calloc(size, sizeof *buckets);
}

/* The link that points at the key's node, or else the null link that ends its bucket. */
static struct node **link_to(long key) {
    struct node **link = &buckets[(unsigned long)key % size];
    while (*link && (*link)->key != key)
        link = &(*link)->next;
    return link;
}

bool set_insert(long key) {
    pthread_mutex_lock(&lock);
    struct node **link = link_to(key);
    bool absent = !*link;
    if (absent) {
        struct node *node = malloc(sizeof *node);
        node->key = key;
        node->next = NULL;
        *link = node;
    }
    pthread_mutex_unlock(&lock);
    return absent;
}

bool set_delete(long key) {
    pthread_mutex_lock(&lock);
    struct node **link = link_to(key), *node = *link;
    bool found = node != NULL;
    if (found) {
        *link = node->next;
        free(node);
    }
    pthread_mutex_unlock(&lock);
    return found;
}

bool set_contains(long key) {
    pthread_mutex_lock(&lock);
    bool found = *link_to(key) != NULL;
    pthread_mutex_unlock(&lock);
    return found;
}
