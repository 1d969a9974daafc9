/* The sweep over one key's history, while operations on that key are open.
 *
 * Which open update returns first is not known yet when a flip is needed. So the flip is recorded
 * as owed, and the first update to return that can have made it pays. With boolean results that
 * leaves nothing to choose. An update whose answer is null may or may not have flipped the key, so
 * the sweep then keeps every explanation that no other one is better than. */
#ifndef SPEC_SET_SWEEP_H
#define SPEC_SET_SWEEP_H

#include "traces/event.h"

typedef enum { ANSWER_FALSE, ANSWER_TRUE, ANSWER_NULL, ANSWER_FAILED, ANSWER_PENDING } call_answer;

/* An operation on the key. A `contents` event is a search that returns as it is invoked. */
typedef struct {
    uint64_t invoked, returned;
    uint32_t thread;
    uint8_t op;     /* an op_kind */
    uint8_t answer; /* a call_answer */
    bool reads_all; /* a search for every key, not for this one alone */
} key_call;

/* What is left of a sweep when no call is open, for the key absent [0] and present [1]. */
typedef struct {
    uint64_t flipped_after[2]; /* a search invoked before this has seen both states */
    bool may_be[2];
} key_states;

typedef struct {
    uint64_t invoked;
    bool abandoned; /* it will never return */
} open_update;

typedef struct {
    ARRAY(open_update) updates[2]; /* the deletes [0] and inserts [1], oldest first */
    size_t open;                   /* searches included */
    uint64_t last_invoke;
    ARRAY(uint64_t) words; /* room for `count` explanations, of `stride` words each */
    size_t count, stride;
    bool dropped_some; /* there were too many, so a failure proves nothing */
} key_sweep;

typedef enum {
    SWEEP_EXPLAINED,
    SWEEP_NO_FLIP,    /* the call needs a flip that no update is left to make */
    SWEEP_WAS_NEEDED, /* the update failed, but only its success explains an earlier answer */
} sweep_result;

/* Takes a zeroed sweep, or one that was used before. */
void sweep_start(key_sweep *sweep, const key_states *states);
void sweep_invoke(key_sweep *sweep, op_kind op, uint64_t index);
/* Tells of a search that is open on all keys. It is invoked on this one just before it returns. */
void sweep_note_invoke(key_sweep *sweep, uint64_t index);
/* With ANSWER_PENDING the call is abandoned: an update may still take effect at any time. */
sweep_result sweep_return(key_sweep *sweep, const key_call *call);
key_states sweep_states(const key_sweep *sweep);
void sweep_free(key_sweep *sweep);

#endif
