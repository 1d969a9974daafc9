#include "engine/semantics/partial.h"

#include <pthread.h>

#include "base/map.h"
#include "base/memory.h"
#include "engine/semantics/address.h"

enum { TOKEN_BITS = 50, RECENT_TOKENS = 64 };
#define FIRST_TOKEN ((uint64_t)HEAP_BASE - ((uint64_t)2 << TOKEN_BITS))

static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
static map meanings;

/* NULL for a number that merely looks like a token. With `fresh`, the token is entered. */
static const partial_value *meaning_of(uint64_t token, const partial_value *fresh) {
    static _Thread_local map_entry recent[RECENT_TOKENS];
    map_entry *slot = &recent[token % RECENT_TOKENS];
    if (slot->key == token)
        return slot->pointer;
    pthread_mutex_lock(&guard);
    map_entry *entry = fresh ? map_put(&meanings, token) : map_find(&meanings, token);
    if (fresh && !entry->pointer)
        entry->pointer = copy_bytes(fresh, sizeof *fresh);
    if (entry)
        *slot = *entry;
    pthread_mutex_unlock(&guard);
    return slot->key == token ? slot->pointer : NULL;
}

cset_word partial_pack(partial_value value, uint64_t all) {
    value.undefined &= all;
    value.bits &= all & ~value.undefined;
    if (!value.undefined)
        return (cset_word)value.bits;
    if (value.undefined == all)
        return CSET_UNDEFINED;
    for (uint64_t hash = hash_more(value.undefined, value.bits);; hash = hash_word(hash + 1)) {
        uint64_t token = FIRST_TOKEN + (hash >> (64 - TOKEN_BITS));
        const partial_value *meaning = meaning_of(token, &value);
        if (meaning->bits == value.bits && meaning->undefined == value.undefined)
            return (cset_word)token;
    }
}

partial_value partial_unpack(cset_word word, uint64_t all) {
    if (word == CSET_UNDEFINED)
        return (partial_value){0, all};
    const partial_value *meaning =
        ((uint64_t)word - FIRST_TOKEN) >> TOKEN_BITS ? NULL : meaning_of((uint64_t)word, NULL);
    return meaning ? *meaning : (partial_value){(uint64_t)word, 0};
}
