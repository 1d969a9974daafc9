/* Values of which only some bits were ever written: a word with one bit-field set, or a struct of
 * two ints that is copied while one is uninitialized.
 *
 * A request, its answer and a block's word each have room for 64 bits and no mask. So such a value
 * goes by a token, which is a hash of its bits and its mask, and a table gives them back. A token
 * is no address, and is the same in every run. */
#ifndef ENGINE_SEMANTICS_PARTIAL_H
#define ENGINE_SEMANTICS_PARTIAL_H

#include <stdint.h>

#include "algos/cset/plain.h"

typedef struct {
    uint64_t bits; /* zero where undefined */
    uint64_t undefined;
} partial_value;

/* `all` has a bit for each of the value's own. A value that is wholly defined stands for itself,
 * and one that is wholly undefined is CSET_UNDEFINED. */
cset_word partial_pack(partial_value value, uint64_t all);
partial_value partial_unpack(cset_word word, uint64_t all);

#endif
