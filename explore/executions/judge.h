/* The verdicts that need a whole execution and the code to run again: HISTORY_PROPERTIES, and the
 * linearizability of what is not a set. cset-properties(7) gives the definitions. */
#ifndef EXPLORE_EXECUTIONS_JUDGE_H
#define EXPLORE_EXECUTIONS_JUDGE_H

#include "engine/replay/recording.h"
#include "explore/traced/call.h"
#include "report/report.h"

/* Judges executions that start from one setup, and remembers the sequential runs that it makes. */
typedef struct judge judge;
typedef ARRAY(symbol) symbol_list;

/* Sequential runs take the initial keys and `keys`. */
judge *judge_new(const setup *start, const key_list *keys);
/* Drops the runs that are of use only for executions with the same updates. */
void judge_forget_post_states(judge *self);
/* For the test of the theorem that base points imply validity: it is then judged without them. */
void judge_validity_afresh(judge *self);
void judge_free(judge *self);

/* Sets the `wanted` ones of `findings`, which are PROPERTY_COUNT and zeroed. The lines of a
 * witness's `nearby` have only their index. */
void judge_calls(judge *self, const call_list *calls, property_set wanted, finding *findings);
/* Two parts of that, for one who needs no witness. */
verdict judge_locally_serializable(judge *self, const call *one);
verdict judge_strictly_serializable(judge *self, const call_list *calls);

/* Adds "remove at gc-list.c:66" for each visible mutation point that it has met. */
void judge_list_points(const judge *self, symbol_list *points);
/* Names those in the note of a finding that holds. */
void note_mutation_points(finding *svmp, symbol_list *points);

/* All of that for a recorded run, with whole witnesses. The findings replace those in `result`. */
void judge_run(const recording *run, const char *trace, property_set wanted,
               algorithm_report *result);

#endif
