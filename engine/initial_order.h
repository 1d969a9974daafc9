/* An order in which very many initial keys can be inserted in less than quadratic time. */
#ifndef ENGINE_INITIAL_ORDER_H
#define ENGINE_INITIAL_ORDER_H

#include "engine/setup.h"

/* Leaves up to 2,000 keys alone, and also an order that gives a tree a fair shape. Otherwise a tree
 * gets its middle key first, and any other set its largest. True if a tree's shape has changed.
 * No order helps a chain that is not sorted, since each insert must walk all of it. */
bool hasten_initial_keys(setup *start);

#endif
