/* A hash set with striped locks, which doubles under all of them. The size is a multiple of
 * STRIPES, so a key's lock never changes, and all keys of a bucket have the same one. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

struct node {
    long key;
    struct node *next;
};

enum { STRIPES = 2 };

static struct node **buckets;
static unsigned long size; /* how many buckets */
static atomic_ulong count; /* how many keys */
static pthread_mutex_t locks[STRIPES];

void set_init(void) {
    size = 2;
    buckets = calloc(size, sizeof *buckets);
    for (int i = 0; i < STRIPES; i++)
        pthread_mutex_init(&locks[i], NULL);
}

/* The link that points at the key's node, or else the null link that ends its bucket. */
static struct node **link_to(long key) {
    struct node **link = &buckets[(unsigned long)key % size];
    while (*link && (*link)->key != key)
        link = &(*link)->next;
    return link;
}

static pthread_mutex_t *lock_of(long key) {
    return &locks[(unsigned long)key % STRIPES];
}

static void double_table(void) {
    struct node **larger = calloc(2 * size, sizeof *larger);
    for (unsigned long i = 0; i < size; i++) {
        while (buckets[i]) {
            struct node *node = buckets[i];
            struct node **into = &larger[(unsigned long)node->key % (2 * size)];
            buckets[i] = node->next;
            node->next = *into;
            *into = node;
        }
    }
    free(buckets);
    buckets = larger;
    size *= 2;
}

static void grow(void) {
    for (int i = 0; i < STRIPES; i++)
        pthread_mutex_lock(&locks[i]);
    if (count > size) /* another thread may have been first */
        double_table();
    for (int i = 0; i < STRIPES; i++)
        pthread_mutex_unlock(&locks[i]);
}

bool set_insert(long key) {
    pthread_mutex_lock(lock_of(key));
    struct node **link = link_to(key);
    bool absent = !*link;
    if (absent) {
        struct node *node = malloc(sizeof *node);
        node->key = key;
        node->next = NULL;
        *link = node;
    }
    bool crowded = absent && ++count > size;
    pthread_mutex_unlock(lock_of(key));
    if (crowded)
        grow();
    return absent;
}

bool set_delete(long key) {
    pthread_mutex_lock(lock_of(key));
    struct node **link = link_to(key), *node = *link;
    bool found = node != NULL;
    if (found) {
        *link = node->next;
        free(node);
        count--;
    }
    pthread_mutex_unlock(lock_of(key));
    return found;
}

bool set_contains(long key) {
    pthread_mutex_lock(lock_of(key));
    bool found = *link_to(key) != NULL;
    pthread_mutex_unlock(lock_of(key));
    return found;
}
