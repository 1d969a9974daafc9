/* The baseline: the sequential code that an algorithm is compared with.
 *
 * The lazy list's insert takes locks and reads marks, but among its accesses are all those that
 * the sequential list's insert makes. It follows that baseline, and its other accesses are only
 * synchronization. An algorithm that follows none, such as a copy-on-write list, is compared
 * with its own sequential runs. */
#ifndef EXPLORE_EXECUTIONS_BASELINE_H
#define EXPLORE_EXECUTIONS_BASELINE_H

#include "explore/traced/call.h"

/* That of its structure; for a list whose delete puts a tag on a link, the one that only marks.
 * NULL for what is not a set. */
const cset_algorithm *sequential_code_for(const cset_algorithm *algorithm);
/* The usual one, or with `marking` the adjusted one. NULL if there is none. */
const cset_algorithm *baseline_of_structure(cset_structure structure, bool marking);
bool is_marking_baseline(const cset_algorithm *baseline);
/* Whether `own` returns what `model` does and, but for the names of nodes, makes each of its reads
 * and writes with the same value. It may make others. */
bool call_matches(const call *own, const call *model);
/* Whether a few of its operations, run alone, match the baseline's. */
bool follows_baseline(const cset_algorithm *algorithm, const cset_algorithm *baseline);

/* The same operation of another algorithm; its code is NULL if that has none. */
operation operation_for(const cset_algorithm *other, operation op);

#endif
