/* Treiber's stack with the weakest orders that C11 allows it: one release and one acquire.
 *
 * A push releases its node, and a pop acquires the top before it looks inside. Nothing more is
 * needed, because every store to `top` is a CAS, and an atomic update passes on what the store
 * before it released. So a pop that acquires any top sees into every node below it.
 */
#include "stack/treiber.c"

REPLACEABLE(bool, publish, (stack *values, node *top, node *fresh)) {
    return CAS_EXPLICIT(values->top, top, fresh, release, relaxed); /* takes effect here */
}

static void push_value(stack *values, cset_key value) {
    node *fresh = NEW_KEYED(node, value);
    LOOP() {
        node *top = READ_EXPLICIT(values->top, relaxed);
        INIT(fresh->next, top);
        if (publish(values, top, fresh))
            return;
    }
}

static cset_key pop_value(stack *values) {
    LOOP() {
        node *top = PROTECT_EXPLICIT(0, values->top, acquire);
        if (!top)
            return CSET_EMPTY;
        node *next = READ_EXPLICIT(top->next, relaxed);
        if (CAS_EXPLICIT(values->top, top, next, relaxed, relaxed)) /* takes effect here */
            return consume(top);
    }
}

STACK_ALGORITHM(stack, create, push_value, pop_value, .name = "treiber-ra",
                .summary = "Treiber's stack, with one release and one acquire",
                .paper = "Treiber, Systems Programming: Coping with Parallelism", .protects = true,
                .memory_model = "c11");
