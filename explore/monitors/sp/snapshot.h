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
    shape form;
    map layouts; /* to the name and meaning of each word */
    map built;
} snapshot_cache;

/* In state_keys, or NO_PLACE. */
enum { NO_PLACE = 0xffff };
uint32_t place_of_key(const search_state *now, int64_t key);

field_meaning snapshot_meaning(snapshot_cache *cache, const cset_layout *layout, uint32_t word);
/* Holds until the next call. */
snapshot *snapshot_of(snapshot_cache *cache, const search_state *now);
void snapshot_cache_free(snapshot_cache *cache);

#endif
