/* A queue under one lock. `head` is a dummy node, and the oldest value is in the node after it. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct node {
    long value;
    struct node *next;
};

static struct node *head, *tail;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static struct node *node_new(long value) {
    struct node *node = malloc(sizeof *node);
    node->value = value;
    node->next = NULL;
    return node;
}

void cset_create(void) {
    head = tail = node_new(0);
}

void cset_enqueue(long value) {
    struct node *node = node_new(value);
    pthread_mutex_lock(&lock);
    tail->next = node;
    tail = node;
    pthread_mutex_unlock(&lock);
}

/* Returns 0 if the queue is empty. The node that held the value becomes the dummy. */
long cset_dequeue(void) {
    pthread_mutex_lock(&lock);
    struct node *first = head->next;
    long value = 0;
    if (first) {
        value = first->value;
        head = first;
    }
    pthread_mutex_unlock(&lock);
    return value;
}
