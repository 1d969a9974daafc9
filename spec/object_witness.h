/* Says in an object's own terms why a history of it is not linearizable:
 *
 *     A enqueued 1 before B enqueued 2, yet 2 came out first
 *
 * It decides nothing. A checker has found the offender, the first return that no order explains.
 * This looks for one of the few patterns that a person would point at, among the calls that had
 * begun by then. For a queue or a stack those need distinct values. */
#ifndef SPEC_OBJECT_WITNESS_H
#define SPEC_OBJECT_WITNESS_H

#include "spec/order.h"

enum { MAX_INVOLVED = 4 };

typedef struct {
    char *sentence;                              /* NULL if no pattern fits; the caller frees it */
    const recorded_call *involved[MAX_INVOLVED]; /* the other calls that it names; then NULLs */
} object_story;

/* `calls` are in the order of their invokes, from the state `initial`, and name the rows of `of`.
 * They may be just those on the values that matter. */
object_story tell_object_failure(const spec *of, const spec_state *initial,
                                 const recorded_call_list *calls, const recorded_call *offender);

#endif
