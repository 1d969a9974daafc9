/* The search for an order of operations that some sequential object agrees with. */
#ifndef SPEC_ORDER_H
#define SPEC_ORDER_H

#include "report/report.h"

typedef enum { ANY_ORDER, THREAD_ORDER, REAL_TIME_ORDER } order_rule;

typedef struct {
    uint32_t thread;
    uint64_t begin, end;
    bool optional; /* it may be left out, and nothing has to wait for it */
} order_item;

typedef struct {
    ARRAY(order_item) items;
    order_rule rule;
    /* Has the object do an item. If it cannot, or answers otherwise, false with nothing changed. */
    bool (*enter)(void *object, size_t item);
    void (*leave)(void *object); /* undoes the latest */
    uint64_t (*state)(const void *object);
    void *object;
} order_puzzle;

typedef struct {
    verdict verdict;       /* HELD if there is such an order; UNKNOWN past a budget */
    ARRAY(size_t) longest; /* the one that went furthest */
    size_t stuck;          /* if violated: of the items that it lacks, the one that ends first */
} order_found;

order_found find_order(const order_puzzle *puzzle);

#endif
