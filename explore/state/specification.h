/* The specification that a search judges against: the algorithm's own code, run alone.
 *
 * An object with no named specification has its packed heap for a state, as one word. An operation
 * is applied by loading that heap and running the code to its end; one that waits or spins is not
 * enabled. An algorithm that has a named specification takes its states and required operations
 * from that. Its own code then serves only for further operations, such as delete-ge: the structure
 * is built with the state's keys, the operation is run, and the state is read back. */
#ifndef EXPLORE_STATE_SPECIFICATION_H
#define EXPLORE_STATE_SPECIFICATION_H

#include "explore/state/state.h"
#include "spec/spec.h"

/* It belongs to one system thread at a time, and must stay where it is. Calls name the algorithm's
 * own operations. */
typedef struct {
    spec spec;
    const spec *named; /* or NULL */
    search_context *context;
    search_state *scratch; /* made when it is first needed */
} own_code_spec;

void own_code_init(own_code_spec *self, search_context *context);
/* `linked` is the structure that `start` builds, packed. */
spec_state own_code_initial_state(const own_code_spec *self, const setup *start, pool_id linked);

/* Reads the contents of an idle structure into the empty `contents`, as the algorithm's named
 * specification says; without one it reads nothing. Gives MOVE_RETURNED, or how a run failed. */
move_result read_contents(const search_context *context, search_state *idle, spec_state *contents);

#endif
