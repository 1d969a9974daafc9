/* Which memory orders are stronger than they need be, within the bounds of a `verify`.
 *
 * Each site that a run reaches is given each weaker order in turn, the weakest first, while all
 * others stay as written. So two of the changes found need not be safe together. */
#ifndef EXPLORE_ORDERS_WEAKEN_H
#define EXPLORE_ORDERS_WEAKEN_H

#include "engine/order_changes.h"
#include "explore/verify.h"

typedef struct {
    order_change_list weaker;    /* by line, each to the weakest order that passed */
    order_change_list undecided; /* each with the first weaker order that got no answer */
    size_t needed;               /* how many sites fail with every weaker order */
    problem cause;               /* of the first that got no answer */
} weakening;

/* The options' model is tso or c11, and their `seconds` cover all the searches. A change passes if
 * none of the failures among their checks shows. False, with nothing to free, unless the code
 * passes as it is written. */
bool weaken_orders(const verify_options *options, weakening *found, problem *why);
/* HELD if no order can be weakened, VIOLATED if one can, and else UNKNOWN. */
verdict orders_are_weakest(const weakening *found);
void weakening_free(weakening *self);

#endif
