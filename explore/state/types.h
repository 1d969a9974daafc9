/* Node types, and the lockset of each of their fields: the locks that every writer holds.
 *
 * If each write of `next` is made under its node's lock, then a thread that holds that lock can
 * read `next` with no fear of a change, and the read needs no step of its own (see move.c).
 *
 * The search starts by assuming that every lock guards every field. Each write narrows the field's
 * lockset to the locks then held, as in Eraser. If one has narrowed, the search starts again with
 * the weaker assumption. Locksets only shrink, so this ends.
 *
 * Under c11 it assumes in the same way that a field has none of the uses of weak_access.h. */
#ifndef EXPLORE_STATE_TYPES_H
#define EXPLORE_STATE_TYPES_H

#include <pthread.h>
#include <stdatomic.h>

#include "engine/weak/weak_access.h"

/* Of a field of published nodes. Each bit but the first names a lock that every writer holds. */
typedef uint64_t lockset;
/* Data is never written; a lock is never tried or looked at. */
#define UNDISTURBED ((lockset)1)
enum { GUARD_WORDS = 31, MAX_TYPES = 255 };

static inline lockset own_lock_guard(uint32_t word) {
    return word < GUARD_WORDS ? (lockset)2 << word : 0;
}
static inline lockset root_lock_guard(uint32_t word) {
    return own_lock_guard(word) << GUARD_WORDS;
}

typedef enum { IN_LINKED_NODE, IN_LOOSE_NODE, FIELD_PLACES } field_place;

typedef struct {
    const cset_field *field;
    unsigned type;
    symbol name;                /* NULL in an array, whose words each have their own */
    bool is_read[FIELD_PLACES]; /* see `horizon` in context.h */
    lockset assumed;
    _Atomic lockset kept;
    unsigned assumed_uses;
    atomic_uint uses;
} word_type;

typedef struct {
    const cset_layout *layout;
    uint32_t fixed_words;
    word_type words[]; /* and one more, for all of a flexible array */
} node_type;

typedef struct {
    node_type *types[MAX_TYPES];
    atomic_uint count;
    pthread_mutex_t adding;
    bool assumes_no_free;  /* of a published node, which would disturb every field at once */
    atomic_bool saw_free;  /* or a fault that coalescing would let hide a wait */
    unsigned assumed_uses; /* those that concern every field */
    atomic_uint uses;
} type_table;

void types_init(type_table *self);
void types_free(type_table *self);
/* MAX_TYPES if there are too many. Any thread may call it. */
unsigned type_number(type_table *self, const cset_layout *layout);
/* If so, views have lacked what such a use needs, and the search may have made impossible runs. */
bool types_met_new_uses(const type_table *self);
/* Drops the assumptions that were broken, and tells whether there were any. */
bool types_revise(type_table *self);

static inline word_type *type_of_word(node_type *type, uint32_t word) {
    return &type->words[word < type->fixed_words ? word : type->fixed_words];
}

static inline void keep_only(word_type *word, lockset kept) {
    if (atomic_load_explicit(&word->kept, memory_order_relaxed) & ~kept)
        word->kept &= kept;
}

/* For these two, `word` may be NULL. */
static inline unsigned uses_assumed(const type_table *self, const word_type *word) {
    return self->assumed_uses | (word ? word->assumed_uses : 0) |
           (self->assumes_no_free ? 0 : USE_PLAIN_STORE);
}

static inline void note_uses(type_table *self, word_type *word, unsigned uses) {
    unsigned of_all = uses & (USE_WEAK_ORDER | USE_FENCE | USE_NEWEST_ONLY);
    if (of_all & ~atomic_load_explicit(&self->uses, memory_order_relaxed))
        self->uses |= of_all;
    if (word && uses & ~atomic_load_explicit(&word->uses, memory_order_relaxed))
        word->uses |= uses;
}

#endif
