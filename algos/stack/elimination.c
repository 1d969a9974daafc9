/* An elimination stack: a push and a pop that both lose the race for the top cancel each other out.
 *
 * Hendler et al., "A Scalable Lock-free Stack Algorithm", with one slot in which only pushes wait.
 *
 * It is Treiber's stack until a CAS fails. A push then offers its node in the slot for a while, and
 * a pop looks there. Both take effect at the CAS with which the pop takes the offer, the push just
 * before the pop, so the stack itself need not change.
 */
#include "cset.h"

/* How often a push looks at its offer. A simulated thread can be slow without that. */
#ifdef CSET_NATIVE
enum { PATIENCE = 64 };
#else
enum { PATIENCE = 0 };
#endif

typedef struct node {
    FIXED(cset_key) key; /* the value */
    SHARED(struct node *) next;
} node;
DESCRIBE(node, key, next);

typedef struct {
    SHARED(node *) top;
    SHARED(node *) offer;
} stack;
DESCRIBE(stack, top, offer);

#include "stack/linked.h"

/* False if a pop has taken it. */
REPLACEABLE(bool, withdraw, (stack *values, node *fresh)) {
    return CAS(values->offer, fresh, NULL);
}

static bool hand_over(stack *values, node *fresh) {
    if (!CAS(values->offer, NULL, fresh))
        return false;
    for (int look = 0; look < PATIENCE && READ(values->offer) == fresh; look++)
        continue;
    return !withdraw(values, fresh);
}

static void push(stack *values, cset_key value) {
    node *fresh = NEW_KEYED(node, value);
    LOOP() {
        if (try_push(values, fresh) || hand_over(values, fresh))
            return;
    }
}

static cset_key pop(stack *values) {
    LOOP() {
        node *top = READ(values->top);
        if (!top)
            return CSET_EMPTY;
        if (try_pop(values, top))
            return consume(top);
        node *offered = READ(values->offer);
        if (offered && CAS(values->offer, offered, NULL)) /* both take effect here */
            return consume(offered);
    }
}

STACK_ALGORITHM(stack, create, push, pop, .name = "elimination",
                .summary = "treiber, where a push and a pop that collide cancel out",
                .paper = "Hendler et al., A Scalable Lock-free Stack Algorithm");
