/* Plain C's blocks: bytes with no type, in the same stores as the nodes of cset.h.
 *
 * A block's words are its bytes, and then a bit for each byte that says whether it was ever
 * written. So a block of 24 bytes is a node of four words. Those bits take only the low half of a
 * word, which therefore never looks like an address. If a byte is written only in part, as by a
 * bit-field, its word holds a token of partial.h.
 *
 * A pointer is a whole, aligned word. That is how a store finds the pointers without knowing any
 * type, and it is why reading a part of one is not modelled. */
#ifndef ENGINE_SEMANTICS_BLOCK_H
#define ENGINE_SEMANTICS_BLOCK_H

#include "algos/cset/plain.h"
#include "engine/semantics/access.h"

enum { MAX_BLOCK_BYTES = 960 * 1024, BYTES_PER_FLAG_WORD = 32 };

/* All blocks of one size have one layout, which says nothing of what they hold. */
const cset_layout *block_layout(uint32_t bytes);
uint32_t block_bytes(const cset_layout *layout);

request_fault check_block_allocation(const cset_request *request, const cset_layout **layout,
                                     uint32_t *word_count);
/* The request for the zeroed block of a thread's own variables. */
static inline cset_request own_block_request(const cset_layout *type) {
    return (cset_request){CSET_DO_NEW_BLOCK, .value = (cset_word)type->size, .expect = true,
                          .detail = type};
}
/* Marks every byte as written. */
void block_define(const cset_layout *layout, cset_word *words);

request_fault check_block_offset(cset_word address, const cset_access *access,
                                 const cset_layout *layout);

/* Which of the block's words has the flags of that byte. */
uint32_t block_flags_at(const cset_layout *layout, uint32_t offset);
/* These read and replace some bytes of a word, with no check. */
cset_word block_value(cset_word word, cset_word flags, uint32_t offset, unsigned size);
void block_put(cset_word *word, cset_word *flags, uint32_t offset, unsigned size, cset_word value);

/* What an access does to the word that it lies in, and to that word's flags. */
typedef struct {
    access_effect word;
    uint32_t flags_at;
    cset_word flags;
    cset_word found, left; /* its own bytes, before and after */
} block_effect;

/* For a request on data. For one on a lock it only checks that the lock was initialized. */
block_effect block_access(const cset_request *request, const cset_layout *layout,
                          const cset_word *words, size_t node_count);

/* A write with a true `expect` initializes or destroys a lock: a fault while it is held. */
static inline bool initializes_lock(const cset_request *request) {
    return request->action == CSET_DO_WRITE && request->expect;
}

/* Whether two accesses to one block overlap, and are not both atomic. */
static inline bool may_race(const cset_access *one, uint32_t one_offset, const cset_access *other,
                            uint32_t other_offset) {
    return (one->order < CSET_RELAXED || other->order < CSET_RELAXED) &&
           one_offset < other_offset + other->size && other_offset < one_offset + one->size;
}

#endif
