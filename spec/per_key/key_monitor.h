/* The linearizability monitor of one key, while operations on that key are open.
 *
 * A key is present or absent, and a successful update flips it. The monitor flips the key as late
 * as it can: only when a call returns that needs the other state. Say that 5 is absent, two inserts
 * of 5 are open, and a search for 5 returns true. One of the inserts has taken effect, and the best
 * choice is the one that returns first, which is not known yet. So the flip is recorded as owed,
 * and the first update to return that can have made it pays.
 *
 * A configuration is the key's state and those debts. With boolean results there is nothing to
 * choose, and one configuration is enough. An update whose answer is null may or may not have
 * flipped the key, so the monitor then keeps every configuration that no other one dominates. The
 * history is linearizable as long as one is left. */
#ifndef SPEC_PER_KEY_KEY_MONITOR_H
#define SPEC_PER_KEY_KEY_MONITOR_H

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

/* What is left of a monitor when no call is open, for the key absent [0] and present [1]. */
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
    ARRAY(uint64_t) words; /* room for `count` configurations, of `stride` words each */
    size_t count, stride;
    bool dropped_some; /* there were too many, so a failure proves nothing */
} key_monitor;

typedef enum {
    KEY_EXPLAINED,
    KEY_NO_FLIP,    /* the call needs a flip that no update is left to make */
    KEY_WAS_NEEDED, /* the update failed, but only its success explains an earlier answer */
} key_outcome;

/* Takes a zeroed monitor, or one that was used before. */
void key_monitor_start(key_monitor *monitor, const key_states *states);
void key_monitor_invoke(key_monitor *monitor, op_kind op, uint64_t index);
/* Tells of a search that is open on all keys. It is invoked on this one just before it returns. */
void key_monitor_note_invoke(key_monitor *monitor, uint64_t index);
/* With ANSWER_PENDING the call is abandoned: an update may still take effect at any time. */
key_outcome key_monitor_return(key_monitor *monitor, const key_call *call);
key_states key_monitor_states(const key_monitor *monitor);
void key_monitor_free(key_monitor *monitor);

#endif
