/* A sorted list whose updates take one lock, and whose searches take none. It has a bug that tests
 * rarely meet: `cset verify list.c` shows it. */
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

struct node {
    int key;
    struct node *_Atomic next;
};

static struct node *_Atomic head;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* The link that leads to the key, or to where it belongs. */
static struct node *_Atomic *link_to(int key) {
    struct node *_Atomic *link = &head;
    for (struct node *node; (node = *link) && node->key < key;)
        link = &node->next;
    return link;
}

bool list_add(int key) {
    pthread_mutex_lock(&lock);
    struct node *_Atomic *link = link_to(key), *next = *link;
    bool absent = !next || next->key != key;
    if (absent) {
        struct node *node = malloc(sizeof *node);
        node->key = key;
        node->next = next;
        *link = node;
    }
    pthread_mutex_unlock(&lock);
    return absent;
}

bool list_remove(int key) {
    pthread_mutex_lock(&lock);
    struct node *_Atomic *link = link_to(key), *node = *link;
    bool present = node && node->key == key;
    if (present) {
        *link = node->next;
        free(node);
    }
    pthread_mutex_unlock(&lock);
    return present;
}

bool list_contains(int key) {
    for (struct node *node = head; node; node = node->next)
        if (node->key >= key)
            return node->key == key;
    return false;
}
