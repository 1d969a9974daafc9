/* Linearizability against the algorithm's own sequential runs. */
#ifndef EXPLORE_WITNESS_OWN_ORDER_H
#define EXPLORE_WITNESS_OWN_ORDER_H

#include "explore/scenario/scenario.h"

bool confirm_own_order(const scenario *scene, const recording *run, witness *told);

#endif
