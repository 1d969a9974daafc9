/* The sweep over one key's history, while operations on that key are open.
 *
 * Which open update returns first is not known yet when a flip is needed. So the flip is recorded
 * as owed, and the first update to return that can have made it pays. With boolean results that
 * leaves nothing to choose. An update whose answer is null may or may not have flipped the key, so
 * the sweep then keeps every explanation that no other one is better than. */
#ifndef SP_AUDIT_LINEARIZABILITY_SWEEP_H
#define SP_AUDIT_LINEARIZABILITY_SWEEP_H

#include "traces/event.h"

typedef enum { ANSWER_FALSE, ANSWER_TRUE, ANSWER_NULL, ANSWER_PENDING } call_answer;

/* An operation on the key. A `contents` event is a search that returns as it is invoked. */
typedef struct {
    uint64_t invoked, returned;
    uint32_t thread;
    uint8_t op;     /* an op_kind */
    uint8_t answer; /* a call_answer */
} key_call;

/* A set of the key's two states. */
enum { MAY_BE_ABSENT = 1, MAY_BE_PRESENT = 2 };

typedef struct {
    ARRAY(uint64_t) updates[2]; /* when each open delete [0] and insert [1] was invoked */
    size_t open;                /* searches included */
    uint64_t last_invoke;
    ARRAY(uint64_t) explanations; /* `stride` words each */
    size_t stride;
    bool dropped_some; /* there were too many, so a failure proves nothing */
} key_sweep;

typedef enum {
    SWEEP_EXPLAINED,
    SWEEP_NO_FLIP,    /* the call needs a flip that no update is left to make */
    SWEEP_WAS_NEEDED, /* the update failed, but only its success explains an earlier answer */
} sweep_result;

/* Takes a zeroed sweep, or one that was used before. */
void sweep_start(key_sweep *sweep, unsigned states);
void sweep_invoke(key_sweep *sweep, op_kind op, uint64_t index);
sweep_result sweep_return(key_sweep *sweep, const key_call *call);
unsigned sweep_states(const key_sweep *sweep);
void sweep_free(key_sweep *sweep);

#endif
