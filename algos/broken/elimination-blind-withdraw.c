/* Broken on purpose: the elimination stack, with a push that clears its offer without a CAS.
 *
 * It never learns that a pop has taken the value, and pushes it all the same. That takes three
 * threads: one to make the other two lose the race for the top.
 */
#define REPLACE_withdraw
#include "stack/elimination.c"

static bool withdraw(stack *values, node *fresh) {
    (void)fresh;
    WRITE(values->offer, NULL); /* the flaw */
    return true;
}

STACK_ALGORITHM(stack, create, push, pop, .name = "elimination-blind-withdraw",
                .summary = "elimination, withdrawing an offer with a plain store",
                .flaw = "a value that was handed over is also pushed");
