/* What the linked stacks share: one attempt to push, and one to pop.
 *
 * Include it after defining `node`, with a `key` and a `next`, and `stack`, with a `top`. */
#ifndef STACK_LINKED_H
#define STACK_LINKED_H

static inline stack *create(void) {
    return NEW(stack);
}

static inline bool try_push(stack *values, node *fresh) {
    node *top = READ(values->top);
    WRITE(fresh->next, top);
    return CAS(values->top, top, fresh); /* takes effect here */
}

REPLACEABLE(bool, try_pop, (stack *values, node *top)) {
    node *next = READ(top->next);
    return CAS(values->top, top, next); /* takes effect here */
}

/* Of a node that this thread has just got for itself. */
static inline cset_key consume(node *taken) {
    cset_key value = READ(taken->key);
    RETIRE(taken);
    return value;
}

#endif
