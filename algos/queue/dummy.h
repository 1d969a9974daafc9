/* What the linked queues share: the first node is a dummy, whose value has left or never was.
 *
 * So `head` and `tail` are never null, and an enqueue and a dequeue change different fields even in
 * a queue of one value. Include it after defining `node`, and `queue`, with those two. */
#ifndef QUEUE_DUMMY_H
#define QUEUE_DUMMY_H

static inline queue *create(void) {
    queue *values = NEW(queue);
    node *dummy = NEW(node);
    INIT(values->head, dummy);
    INIT(values->tail, dummy);
    return values;
}

#endif
