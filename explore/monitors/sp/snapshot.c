#include "explore/monitors/sp/snapshot.h"

enum { MAX_KEPT = 4096 };

typedef struct {
    const cset_field *field;
    symbol name;
    field_meaning meaning;
} word_facts;
typedef ARRAY(word_facts) layout_facts;

static const word_facts *words_of(snapshot_cache *cache, const cset_layout *layout,
                                  uint32_t count) {
    map_entry *entry = map_find(&cache->layouts, (uintptr_t)layout);
    if (!entry) {
        entry = map_put(&cache->layouts, (uintptr_t)layout);
        entry->pointer = allocate(1, sizeof(layout_facts));
    }
    layout_facts *known = entry->pointer;
    for (uint32_t word = (uint32_t)known->count; word < count; word++) {
        const cset_field *field = layout_field(layout, word);
        symbol name = field_name(field, word);
        ARRAY_PUSH(known, (word_facts){field, name, shape_field(&cache->form, name)});
    }
    return known->items;
}

field_meaning snapshot_meaning(snapshot_cache *cache, const cset_layout *layout, uint32_t word) {
    return words_of(cache, layout, word + 1)[word].meaning;
}

static bool matters(const word_facts *facts, cset_word word) {
    return facts->meaning.role != ROLE_NONE || is_address(word);
}

static uint64_t fingerprint(snapshot_cache *cache, const search_state *now) {
    uint64_t hash = state_structure(now);
    for (uint32_t number = 1; number <= state_node_count(now); number++) {
        state_node node = state_node_at(now, number);
        const word_facts *facts = words_of(cache, node.layout, node.word_count);
        hash = hash_more(hash ^ (uintptr_t)node.layout, node.has_key ? (uint64_t)node.key : hash);
        for (uint32_t word = 0; word < node.word_count; word++)
            if (matters(&facts[word], node.words[word]))
                hash = hash_more(hash + word, (uint64_t)node.words[word]);
    }
    return hash;
}

static void apply(snapshot *self, const event *next) {
    problem unwanted;
    image_place place;
    if (image_apply(&self->memory, next, &place, &unwanted))
        keys_follow(&self->keys, &self->memory, place.field, 0);
}

uint32_t place_of_key(const search_state *now, int64_t key) {
    const key_list *keys = state_keys(now);
    for (uint32_t place = 0; place < keys->count; place++)
        if (keys->items[place] == key)
            return place;
    return NO_PLACE;
}

static snapshot *build(snapshot_cache *cache, const search_state *now) {
    snapshot *self = allocate(1, sizeof *self);
    self->memory.shape = &cache->form;
    /* A slot that was never written is empty, but here it cannot be told from one that holds 0. */
    if (cache->form.empty_key.kind == VALUE_ABSENT && place_of_key(now, 0) == NO_PLACE)
        cache->form.empty_key = (trace_value){.kind = VALUE_INTEGER};
    for (uint32_t number = 1; number <= state_node_count(now); number++) {
        state_node node = state_node_at(now, number);
        apply(self, &(event){.kind = EV_ALLOC,
                             .node = number,
                             .root = number == state_structure(now),
                             .key = {node.has_key ? VALUE_INTEGER : VALUE_ABSENT, 0, node.key}});
    }
    for (uint32_t number = 1; number <= state_node_count(now); number++) {
        state_node node = state_node_at(now, number);
        const word_facts *facts = words_of(cache, node.layout, node.word_count);
        for (uint32_t word = 0; word < node.word_count; word++)
            if (matters(&facts[word], node.words[word]))
                apply(self, &(event){.kind = EV_WRITE,
                                     .node = number,
                                     .field = facts[word].name,
                                     .value = field_value(facts[word].field, node.words[word])});
    }
    return self;
}

static void drop_all(snapshot_cache *cache) {
    MAP_EACH(entry, &cache->built) {
        snapshot *kept = entry->pointer;
        image_free(&kept->memory);
        keys_free(&kept->keys);
        free(kept);
    }
    map_free(&cache->built);
}

snapshot *snapshot_of(snapshot_cache *cache, const search_state *now) {
    if (cache->built.count == MAX_KEPT)
        drop_all(cache);
    map_entry *entry = map_put(&cache->built, fingerprint(cache, now));
    if (!entry->pointer)
        entry->pointer = build(cache, now);
    return entry->pointer;
}

void snapshot_cache_free(snapshot_cache *cache) {
    drop_all(cache);
    MAP_EACH(entry, &cache->layouts) {
        ARRAY_FREE((layout_facts *)entry->pointer);
        free(entry->pointer);
    }
    map_free(&cache->layouts);
    shape_free(&cache->form);
}
