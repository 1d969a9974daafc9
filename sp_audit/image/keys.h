/* The keys in order: which are linked, and since when no update has touched each. Times are
 * indexes of events. Every function takes logarithmic time. A zeroed index is empty. */
#ifndef SP_AUDIT_IMAGE_KEYS_H
#define SP_AUDIT_IMAGE_KEYS_H

#include "sp_audit/image/image.h"

typedef struct {
    int64_t key;
    uint32_t holder;     /* the first, in `holders`, from 1; 0 if the key is not linked */
    uint32_t updates;    /* how many on it are active */
    uint64_t idle_since; /* no update on it has been active from this time on */
    uint32_t last_flip;  /* in `flips`, from 1 */
    bool in_tree;
    uint32_t child[2];
    uint64_t least_idle_since; /* in its subtree */
} key_entry;

/* A linked node that has a key, as its own or in a slot. */
typedef struct {
    node_ref node;
    uint32_t next;
} key_holder;

/* A key was linked or unlinked while no update on it was active. */
typedef struct {
    uint64_t time;
    uint32_t earlier;
} key_flip;

typedef struct {
    ARRAY(key_entry) entries;
    ARRAY(key_holder) holders;
    uint32_t spare_holder;
    ARRAY(key_flip) flips;
    map entry_of_key;
    uint32_t top;
    uint32_t spare; /* an entry to use again, whose first child is the next */
    size_t updates; /* active, on any key */
} key_index;

/* Follows the image's latest event. `written` is the field that it wrote, or 0. */
void keys_follow(key_index *self, const image *memory, field_ref written, uint64_t now);
void keys_begin_update(key_index *self, int64_t key);
void keys_end_update(key_index *self, int64_t key, uint64_t now);

/* This key, or the largest linked key below it; NULL if there is none. */
const key_entry *keys_find(const key_index *self, int64_t key);
const key_entry *keys_below(const key_index *self, int64_t key);

typedef struct {
    const image *memory;
    int64_t one, other;
    uint64_t since;  /* an invoke */
    uint32_t height; /* the least */
} steady_query;
/* A key strictly between the two that has been steady since then; NULL if there is none. */
const key_entry *keys_steady_between(const key_index *self, steady_query query);
/* The height of the tallest linked node with the key. */
uint32_t keys_height(const key_index *self, const image *memory, const key_entry *entry);
void keys_free(key_index *self);

static inline const key_holder *keys_holder(const key_index *self, uint32_t ref) {
    return ref ? &self->holders.items[ref - 1] : NULL;
}
static inline const key_holder *keys_first_holder(const key_index *self, const key_entry *entry) {
    return entry ? keys_holder(self, entry->holder) : NULL;
}
/* `entry` may be NULL. */
#define HOLDER_EACH(each, index, entry)                                                            \
    for (const key_holder *each = keys_first_holder(index, entry); each;                           \
         (each) = keys_holder(index, (each)->next))

#endif
