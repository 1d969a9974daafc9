/* Builds the findings of the execution checks: their cases, sentences and excerpts. */
#ifndef EXPLORE_EXECUTIONS_WITNESS_H
#define EXPLORE_EXECUTIONS_WITNESS_H

#include "explore/executions/checker.h"

/* Counts a case. True if it is the first violation, whose witness the caller then sets. */
bool note_case(finding *of, verdict found);
/* For a property that is two: the worse finding, with that many cases. Takes both. */
finding worse_finding(finding one, finding other, uint64_t cases);
/* Takes the sentence. */
void set_witness(finding *of, uint64_t index, symbol at, text *sentence);

/* These add to the excerpt: an event; a call's invoke and return; and a call's latest accesses
 * among its first `count`, with what others wrote meanwhile. */
void show_event(finding *of, uint64_t index);
void show_call(finding *of, const call *shown);
void show_accesses(finding *of, const call_list *calls, const call *shown, size_t count);

/* "head.next → 1 and 1.next → tail": the latest reads among its first `count` actions. */
void word_reads(text *to, const call *reader, size_t count);
/* "B's search 2 has read head.next → tail, and returns false". */
void word_local_state(text *to, const call *of, const local_state *local);
/* "A's insert 2"; "true"; and "the initial state" or "the state after A's insert 2". */
symbol call_name(const call *of);
symbol result_name(const call *of);
symbol post_state_name(const execution *run, size_t state);

#endif
