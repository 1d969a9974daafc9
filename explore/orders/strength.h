/* The orders that a site can be given, and which of two is the stronger. */
#ifndef EXPLORE_ORDERS_STRENGTH_H
#define EXPLORE_ORDERS_STRENGTH_H

#include "engine/order_changes.h"

enum { MAX_ORDERINGS = 8 };

/* None comes after a stronger one. */
typedef struct {
    ordering items[MAX_ORDERINGS];
    size_t count;
} ordering_list;

/* Only those that the model can tell from what is written. No access is ever made plain, and a
 * relaxed fence is none. */
ordering_list stronger_orderings(const order_site *site, memory_model model);
ordering_list weaker_orderings(const order_site *site, memory_model model);

/* By file, then line. */
void sort_order_changes(order_change_list *changes);

#endif
