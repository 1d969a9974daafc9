/* Broken on purpose: treiber-ra, with a push whose CAS is relaxed.
 *
 * A pop can get the new top before it can see that node's value, or the rest of
 * the stack below it.
 */
#define REPLACE_publish
#include "stack/treiber-ra.c"

static bool publish(stack *values, node *top, node *fresh) {
    return CAS_EXPLICIT(values->top, top, fresh, relaxed, relaxed); /* the flaw */
}

STACK_ALGORITHM(stack, create, push_value, pop_value, .name = "treiber-relaxed-push",
                .summary = "treiber-ra, pushing without a release",
                .flaw = "under c11, a pop takes a node that is not filled in", .protects = true,
                .memory_model = "c11");
