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
    symbol remark;   /* what else one should know, or NULL: "in list_insert" */
    bool is_local;   /* it depends on the thread */
    bool lacks_node; /* if it failed: a node that it names may be yet to come */
} evaluation;

/* The caller frees the value, even on failure. */
bool evaluate(const viewpoint *from, const char *expression, evaluation *result, problem *why);

void word_loop_variable(text *to, const viewpoint *from, const loop_variable *variable);

#endif
