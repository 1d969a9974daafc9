/* Treiber's stack: read the top, prepare the change, and make it with one CAS.
 *
 * Treiber, "Systems Programming: Coping with Parallelism".
 *
 * A push or a pop takes effect at its CAS, and a pop that finds nothing at its read of `top`.
 *
 * A pop's CAS takes an unchanged address for an unchanged stack. Under `--reclaim reuse` a popped
 * node can come back with another successor, and the CAS installs the stale one: the ABA problem.
 * Under `--reclaim hazard` the PROTECT keeps that address from being used again.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key; /* the value */
    SHARED(struct node *) next;
} node;
DESCRIBE(node, key, next);

typedef struct {
    SHARED(node *) top;
} stack;
DESCRIBE(stack, top);

#include "stack/linked.h"

static void push(stack *values, cset_key value) {
    node *fresh = NEW_KEYED(node, value);
    LOOP() {
        if (try_push(values, fresh))
            return;
    }
}

static cset_key pop(stack *values) {
    LOOP() {
        node *top = PROTECT(0, values->top);
        if (!top)
            return CSET_EMPTY;
        if (try_pop(values, top))
            return consume(top);
    }
}

STACK_ALGORITHM(stack, create, push, pop, .name = "treiber",
                .summary = "a lock-free stack: one CAS on the top",
                .paper = "Treiber, Systems Programming: Coping with Parallelism", .protects = true);
