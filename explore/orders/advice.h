/* For a failure that sequential consistency does not have: which accesses to strengthen. */
#ifndef EXPLORE_ORDERS_ADVICE_H
#define EXPLORE_ORDERS_ADVICE_H

#include "engine/order_changes.h"
#include "explore/verify.h"

typedef struct {
    /* By line; none if no way was found. Beside the others, no weaker order would do for any. */
    order_change_list changes;
    bool smallest;       /* no fewer would do; else it is only known that none can be left out */
    bool avoids_seq_cst; /* release and acquire are enough, so `smallest` is among such sets */
    bool confirmed; /* the whole search passes with them; else only the scenarios seen to fail */
    problem note;   /* why there are none, or why they are not confirmed */
} order_advice;

typedef struct {
    double seconds;
    unsigned
        searches; /* after so many, or half the time, it no longer looks for the smallest set */
} advice_budget;

/* `failed` is the result of a verify with these options. False, with nothing to free, if it has no
 * failure or the model is sc. */
bool advise_orders(const verify_options *options, const search_result *failed, advice_budget budget,
                   order_advice *advice);
void order_advice_free(order_advice *self);

#endif
