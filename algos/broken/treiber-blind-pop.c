/* Broken on purpose: Treiber's stack, with a pop that stores the new top without a CAS.
 *
 * Whatever happened since it read the top is undone: two pops take one value, or a push is lost.
 */
#define REPLACE_try_pop
#include "stack/treiber.c"

static bool try_pop(stack *values, node *top) {
    WRITE(values->top, READ(top->next)); /* the flaw */
    return true;
}

STACK_ALGORITHM(stack, create, push, pop, .name = "treiber-blind-pop",
                .summary = "treiber, popping with a plain store",
                .flaw = "two pops return the same value");
