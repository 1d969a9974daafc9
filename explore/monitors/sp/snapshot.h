/* A state's memory in the form that baselines read. Most states share their links with many
 * others, so each is built once. */
#ifndef EXPLORE_MONITORS_SP_SNAPSHOT_H
#define EXPLORE_MONITORS_SP_SNAPSHOT_H

#include "explore/state/observed.h"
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

typedef ARRAY(word_facts) layout_facts;

typedef struct {
    shape form;
    layout_facts
        layouts[MAX_TYPES]; /* the name and meaning of each word, as far as they were needed */
    map built;
} snapshot_cache;

/* In state_keys, or NO_PLACE. */
enum { NO_PLACE = 0xffff };
uint32_t place_of_key(const search_state *now, int64_t key);

void snapshot_learn_words(snapshot_cache *cache, const state_node *node);

/* Of each of its words. This and a snapshot hold until the next call of either function. */
static inline const word_facts *snapshot_words(snapshot_cache *cache, const state_node *node) {
    if (cache->layouts[node->type].count < node->word_count)
        snapshot_learn_words(cache, node);
    return cache->layouts[node->type].items;
}
snapshot *snapshot_of(snapshot_cache *cache, const search_state *now);
void snapshot_cache_free(snapshot_cache *cache);

#endif
