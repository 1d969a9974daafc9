/* Node types, and the discipline that the algorithm is assumed to keep on each of their fields.
 *
 * The search starts by assuming everything, and checks each access. When an assumption breaks it
 * starts again without that one. */
#ifndef EXPLORE_STATE_TYPES_H
#define EXPLORE_STATE_TYPES_H

#include <pthread.h>
#include <stdatomic.h>

#include "engine/sim/heap.h"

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
    bool is_read[FIELD_PLACES]; /* see forget.c */
    lockset assumed;
    _Atomic lockset kept;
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
    bool assumes_no_free; /* of a published node, which would disturb every field at once */
    atomic_bool saw_free;
} type_table;

void types_init(type_table *self);
void types_free(type_table *self);
/* MAX_TYPES if there are too many. Any thread may call it. */
unsigned type_number(type_table *self, const cset_layout *layout);
/* Drops the assumptions that were broken, and tells whether there were any. */
bool types_revise(type_table *self);

static inline word_type *type_of_word(node_type *type, uint32_t word) {
    return &type->words[word < type->fixed_words ? word : type->fixed_words];
}

static inline void keep_only(word_type *word, lockset kept) {
    if (atomic_load_explicit(&word->kept, memory_order_relaxed) & ~kept)
        word->kept &= kept;
}

#endif
