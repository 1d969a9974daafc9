/* ALIAS: the old names, for consistency.c and serializability.c. */
#ifndef EXPLORE_EXECUTIONS_PARTS_H
#define EXPLORE_EXECUTIONS_PARTS_H

#include "explore/executions/baseline.h"
#include "explore/executions/witness.h"
#include "spec/order.h"

#define traced_simulator(traced) ((traced)->simulator)
#define judge execution_checker
#define timeline execution
#define judge_strictly_serializable strict_serializability_of
#define tell_violation set_witness
#define voided_actions aborted_actions
#define sequential_probe sequential_machine
#define sequential_is_spent sequential_over_budget

/* To give one of these the signature `execution_check`, delete its lines here and in aliases.c. */
#define check_linearizability linearizability_of_calls
#define check_sequential_consistency sequential_consistency_of_calls
#define check_strict_serializability strict_serializability_of_calls
finding check_linearizability(execution_checker *self, const call_list *calls);
finding check_sequential_consistency(execution_checker *self, const call_list *calls);
finding check_strict_serializability(execution_checker *self, const call_list *calls);
finding check_attempts(execution_checker *self, const call_list *calls);

#endif
