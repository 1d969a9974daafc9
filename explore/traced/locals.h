/* An operation's local state, as seen from outside: the variables that its LOOPs name, and every
 * answer since.
 *
 * The code is deterministic, so its answers decide its state. But a walk that has come to node 5
 * is in the same state by whichever path it came. So each round of a LOOP forgets the answers of
 * the round before, and keeps the named variables in their place. An operation that begins a
 * round in a state that it was in before has restarted. */
#ifndef EXPLORE_TRACED_LOCALS_H
#define EXPLORE_TRACED_LOCALS_H

#include "explore/traced/call.h"
#include "explore/traced/names.h"

typedef struct {
    const char *at;
    cset_word word;
    uint64_t hash; /* of the values up to this one */
    bool starts_loop;
    /* What locals_state has made of the values up to this one. */
    uint64_t named_hash, shape;
    uint32_t node, nodes; /* its node's number in the shape, or 0; and the highest so far */
} local_value;

typedef struct {
    uint64_t hash, actions;
} loop_round;

/* Zeroed, it is that of an operation that has just begun. */
typedef struct {
    ARRAY(local_value) values;
    ARRAY(loop_round) rounds; /* of this attempt */
    size_t described;         /* so many values have their `named_hash` and `shape` for good */
} locals;

/* Takes in a request and its answer, after `*actions` actions. True if the operation has thereby
 * restarted: it said so, or it is back in a state that it was in before. `*actions` is then how
 * many it had taken when it first was. */
bool locals_note(locals *self, const cset_request *request, cset_word answer, uint64_t *actions);

/* With only its `hash` and `shape`. `place` stands for where in the code the operation is. */
local_state locals_state(locals *self, const name_table *names, uint64_t place);

/* Makes `self` a copy, using its room again. */
void locals_assign(locals *self, const locals *from);
void locals_clear(locals *self);
void locals_free(locals *self);

#endif
