/* What is known of each key of a set. Keys that are surely absent are forgotten in time, so that
 * memory follows the set's size and not its past. A zeroed table is empty. */
#ifndef SPEC_SET_KEYS_H
#define SPEC_SET_KEYS_H

#include "base/map.h"
#include "spec/set/sweep.h"

typedef struct {
    int64_t key;
    key_sweep *sweep;  /* only while calls on the key are open */
    key_states states; /* while there is no sweep */
    /* By kind, the last update that took effect and the last look; `returned` is 0 if none. */
    key_call last[OP_OTHER];
    bool initially_present;
    bool has_whole_past; /* it cannot have been forgotten before */
    bool unsure;         /* explanations were dropped, so a failure proves nothing */
} key_record;

typedef struct {
    map places; /* from a key to one more than its index */
    ARRAY(key_record) records;
    ARRAY(key_sweep *) spare_sweeps;
    size_t kept;            /* how many records the last tidying left */
    size_t looks_at_absent; /* since then, by reads of the whole set */
    uint64_t last_read_all; /* when it was invoked: it is a search that is open on every key */
    bool forgot_some;
} key_table;

/* Holds until the next call, or the next tidying. */
key_record *key_record_of(key_table *self, int64_t key);
void key_invoke(key_table *self, key_record *record, const key_call *call);
/* A call whose answer is pending stays open for ever. */
sweep_result key_return(key_table *self, key_record *record, const key_call *call);
/* A search that was not invoked on this key alone. */
bool key_explains_look(key_table *self, key_record *record, const key_call *look);

bool key_table_is_untidy(const key_table *self);
/* No read of the whole set that is still open was invoked before `oldest_read`. */
void key_table_tidy(key_table *self, uint64_t oldest_read);
void key_table_free(key_table *self);

#endif
