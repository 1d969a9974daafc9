#include "explore/monitors/sp/snapshot.h"

enum { MAX_KEPT = 4096 };

void snapshot_learn_words(snapshot_cache *cache, const state_node *node) {
    layout_facts *known = &cache->layouts[node->type];
    for (uint32_t word = (uint32_t)known->count; word < node->word_count; word++) {
        const cset_field *field = layout_field(node->layout, word);
        symbol name = field_name(field, word);
        ARRAY_PUSH(known, (word_facts){field, name, shape_field(&cache->form, name)});
    }
}

static bool matters(const word_facts *facts, cset_word word) {
    return facts->meaning.role != ROLE_NONE || is_address(word);
}

/* A sum over nodes and words, each hashed with its place, so that no hash waits for another. */
static uint64_t fingerprint(snapshot_cache *cache, const search_state *now) {
    uint64_t sum = state_structure(now);
    for (uint32_t number = 1, count = state_node_count(now); number <= count; number++) {
        state_node node = state_node_at(now, number);
        const word_facts *facts = snapshot_words(cache, &node);
        uint64_t place = hash_word(((uint64_t)number << 48) + (uintptr_t)node.layout);
        sum += node.has_key ? hash_word(place ^ (uint64_t)node.key) : place;
        for (uint32_t word = 0; word < node.word_count; word++) {
            place += 0x9e3779b97f4a7c15U;
            if (matters(&facts[word], node.words[word]))
                sum += hash_word(place ^ (uint64_t)node.words[word]);
        }
    }
    return sum;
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
    event write = {.kind = EV_WRITE};
    for (uint32_t number = 1; number <= state_node_count(now); number++) {
        state_node node = state_node_at(now, number);
        const word_facts *facts = snapshot_words(cache, &node);
        write.node = number;
        for (uint32_t word = 0; word < node.word_count; word++) {
            if (!matters(&facts[word], node.words[word]))
                continue;
            write.field = facts[word].name;
            write.value = field_value(facts[word].field, node.words[word]);
            apply(self, &write);
        }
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
    for (size_t type = 0; type < COUNT_OF(cache->layouts); type++)
        ARRAY_FREE(&cache->layouts[type]);
    shape_free(&cache->form);
}
