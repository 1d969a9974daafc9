/* What is known of each key of a set. Keys that are surely absent are forgotten in time, so that
 * memory follows the set's size and not its past. A zeroed table is empty.
 *
 * A read of the whole set tells nothing new of a key that it lacks and that is absent in every
 * configuration, as after an insert that timed out. So it need visit only the keys that it has, and
 * those that may be present, which are listed. */
#ifndef SPEC_PER_KEY_KEY_TABLE_H
#define SPEC_PER_KEY_KEY_TABLE_H

#include "base/map.h"
#include "spec/per_key/key_monitor.h"

typedef struct {
    int64_t key;
    key_monitor *monitor; /* only while calls on the key are open */
    key_states states;    /* while there is no monitor */
    /* By kind, the last update that took effect and the last search; `returned` is 0 if none. */
    key_call last[OP_OTHER];
    bool initially_present;
    bool is_listed;
    bool has_whole_past; /* it cannot have been forgotten before */
    bool incomplete;     /* configurations were dropped, so a failure proves nothing */
} key_record;

typedef struct {
    map places; /* from a key to one more than its index */
    ARRAY(key_record) records;
    ARRAY(size_t) listed; /* the indexes of all that may be present, and perhaps of others */
    ARRAY(key_monitor *) spare_monitors;
    size_t kept;            /* how many records the last pruning left */
    uint64_t last_read_all; /* when it was invoked: it is a search that is open on every key */
    bool forgot_some;
} key_table;

/* Holds until the next call, or the next pruning. */
key_record *key_record_of(key_table *self, int64_t key);
/* Before any call. */
void key_start_present(key_table *self, int64_t key);
void key_invoke(key_table *self, key_record *record, const key_call *call);
/* A call whose answer is pending stays open for ever. */
key_outcome key_return(key_table *self, key_record *record, const key_call *call);
/* A search that was not invoked on this key alone. */
bool key_explains_search(key_table *self, key_record *record, const key_call *search);
/* Leaves listed only the keys that may be present. */
void key_table_trim_list(key_table *self);

bool key_table_needs_pruning(const key_table *self);
/* No read of the whole set that is still open was invoked before `oldest_read`. */
void key_table_prune(key_table *self, uint64_t oldest_read);
void key_table_free(key_table *self);

#endif
