/* A state's memory in the form that baselines read. Most states share their links with many
 * others, so each is built once. */
#ifndef EXPLORE_MONITORS_SP_SNAPSHOT_H
#define EXPLORE_MONITORS_SP_SNAPSHOT_H

#include "explore/state/monitor.h"
#include "sp_audit/baselines/baseline.h"

typedef struct {
    image memory; /* a node's place in it is its number in the state */
    key_index keys;
} snapshot;

typedef struct {
    const cset_field *field;
    symbol name;
    field_meaning meaning;
} word_facts;

enum { RECENT_LAYOUTS = 16 };
typedef struct {
    const cset_layout *layout;
    const word_facts *words;
    size_t count;
} recent_layout;

typedef struct {
    shape form;
    map layouts;                          /* to the name and meaning of each word */
    recent_layout recent[RECENT_LAYOUTS]; /* a shortcut to some of those */
    map built;
} snapshot_cache;

/* In state_keys, or NO_PLACE. */
enum { NO_PLACE = 0xffff };
uint32_t place_of_key(const search_state *now, int64_t key);

/* Each holds until the next call of either. */
const word_facts *snapshot_word(snapshot_cache *cache, const cset_layout *layout, uint32_t word);
snapshot *snapshot_of(snapshot_cache *cache, const search_state *now);
void snapshot_cache_free(snapshot_cache *cache);

#endif
