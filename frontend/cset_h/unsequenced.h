/* Warns of two accesses whose order C leaves to the compiler, as in READ(a) == READ(b).
 *
 * A verdict covers the one order that this compiler chose, and another may choose the other. No
 * compiler warns, since to it the accesses are two calls.
 *
 * An access is one of cset.h's macros, or a call of a function that comes to one. Each bracket is
 * looked at by itself. Within it, two operands with accesses must have a sequence point between
 * them. A call through a pointer is taken to make no access. */
#ifndef FRONTEND_CSET_H_UNSEQUENCED_H
#define FRONTEND_CSET_H_UNSEQUENCED_H

#include "base/c_tokens.h"

/* Adds a line for each. The tokens are preprocessed, but for cset.h's own macros. */
void warn_of_unsequenced_accesses(const c_token_list *tokens, text *messages);

#endif
