/* The simulator can neither undo nor compare state that lives outside nodes and local variables,
 * so code that has any would get wrong verdicts. Its symbols give it away. */
#ifndef FRONTEND_CSET_H_HIDDEN_STATE_H
#define FRONTEND_CSET_H_HIDDEN_STATE_H

#include "base/text.h"

/* Fails if the object file has a writable variable, or calls a function that is not known to be
 * pure. `source` is the name for messages. */
bool check_no_hidden_state(const char *object, const char *source, problem *why);

#endif
