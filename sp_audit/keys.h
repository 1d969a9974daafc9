/* The keys in order: which are linked, and since when no update has touched each. Times are
 * indexes of events. Every function takes logarithmic time. A zeroed index is empty. */
#ifndef SP_AUDIT_KEYS_H
#define SP_AUDIT_KEYS_H

#include "sp_audit/image.h"

typedef struct {
    int64_t key;
    node_ref node;      /* the first linked node that has it; the others follow by `twin` */
    uint32_t updates;   /* how many on it are active */
    uint64_t quiet;     /* no update on it has been active from this time on */
    uint32_t last_flip; /* in `flips`, from 1 */
    bool in_tree;
    uint32_t child[2];
    uint64_t least_quiet; /* in its subtree */
} key_entry;

/* A key was linked or unlinked, and not by an update on it. */
typedef struct {
    uint64_t time;
    uint32_t earlier;
} key_flip;

typedef struct {
    ARRAY(key_entry) entries;
    ARRAY(key_flip) flips;
    map entry_of_key;
    uint32_t top;
    uint32_t spare; /* an entry to use again, whose first child is the next */
    size_t updates; /* active, on any key */
} key_index;

void keys_link(key_index *self, image *memory, node_ref node, uint64_t now);
void keys_unlink(key_index *self, image *memory, node_ref node, uint64_t now);
void keys_begin_update(key_index *self, int64_t key);
void keys_end_update(key_index *self, int64_t key, uint64_t now);

/* The first linked node with this key, or with the largest key below it; 0 if there is none. */
node_ref keys_node(const key_index *self, int64_t key);
node_ref keys_node_below(const key_index *self, int64_t key);
/* The key nearest to `from`, strictly between it and `to`, that has been steady since the invoke
 * at `since`; NULL if there is none. */
const key_entry *keys_steady_between(const key_index *self, int64_t from, int64_t to,
                                     uint64_t since);
void keys_free(key_index *self);

#endif
