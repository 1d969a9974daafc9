/* What `print` and `watch` take: a node or a variable, and then members, elements and `*`.
 *
 *     20.next     node#7.left     head->next->key     *prev     succs[level]     locate::key
 *
 * A key names the node that has it: one that is linked, or else the newest. `.` and `->` are the
 * same, and follow a pointer if they must. A name is looked for as C would, in the innermost call
 * and then among the globals, and after that in the callers. Nothing is computed or changed. */
#ifndef FRONTEND_INSPECT_EXPRESSION_H
#define FRONTEND_INSPECT_EXPRESSION_H

#include "frontend/inspect/viewpoint.h"

typedef struct {
    text value;
    symbol remark;          /* what else one should know, or NULL: "in list_insert" */
    bool is_local;          /* it depends on the thread */
    bool lacks_node;        /* if it failed: a node that it names may be yet to come */
    uint64_t address, size; /* if it is in shared memory */
} evaluation;

/* The caller frees the value, even on failure. */
bool evaluate(const viewpoint *from, const char *expression, evaluation *result, problem *why);

/* Adds a sentence for each store to the result's bytes that is in a buffer, under tso, and for each
 * older value of them that a thread may still read, under c11. The value itself is memory's. */
void tell_pending(const viewpoint *from, const evaluation *result, word_list *sentences);

void word_loop_variable(text *to, const viewpoint *from, const loop_variable *variable);

#endif
