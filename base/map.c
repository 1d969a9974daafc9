#include "base/map.h"

#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/memory.h"

enum { FIRST_CAPACITY = 16 };

uint64_t hash_bytes(const void *bytes, size_t size) {
    return XXH3_64bits(bytes, size);
}

static size_t home_of(const map *table, uint64_t key) {
    return hash_word(key) & (table->capacity - 1);
}

/* Where the key is, or else where it would go. */
static inline size_t slot_of(const map *table, uint64_t key) {
    size_t slot = home_of(table, key);
    while (table->used[slot] && table->entries[slot].key != key)
        slot = (slot + 1) & (table->capacity - 1);
    return slot;
}

map_entry *map_find(const map *table, uint64_t key) {
    if (!table->count)
        return NULL;
    size_t slot = slot_of(table, key);
    return table->used[slot] ? &table->entries[slot] : NULL;
}

static void grow(map *table, size_t capacity) {
    map old = *table;
    table->capacity = capacity;
    table->entries = reallocate(NULL, table->capacity, sizeof *table->entries);
    table->used = allocate(table->capacity, sizeof *table->used);
    for (size_t i = 0; i < old.capacity; i++) {
        if (!old.used[i])
            continue;
        size_t slot = slot_of(table, old.entries[i].key);
        table->entries[slot] = old.entries[i];
        table->used[slot] = true;
    }
    map_free(&old);
}

static bool has_room(size_t capacity, size_t count) {
    return count * 3 <= capacity * 2;
}

void map_reserve(map *table, size_t count) {
    size_t capacity = table->capacity ? table->capacity : FIRST_CAPACITY;
    while (!has_room(capacity, count))
        capacity *= 2;
    if (capacity != table->capacity)
        grow(table, capacity);
}

map_entry *map_put(map *table, uint64_t key) {
    if (!has_room(table->capacity, table->count + 1))
        map_reserve(table, table->count + 1);
    size_t slot = slot_of(table, key);
    if (!table->used[slot]) {
        table->used[slot] = true;
        table->entries[slot] = (map_entry){.key = key};
        table->count++;
    }
    return &table->entries[slot];
}

/* Later entries of the run move up into the gap, so that no tombstones build up. */
bool map_remove(map *table, uint64_t key) {
    const map_entry *entry = map_find(table, key);
    if (!entry)
        return false;
    size_t mask = table->capacity - 1;
    size_t gap = (size_t)(entry - table->entries);
    for (size_t slot = (gap + 1) & mask; table->used[slot]; slot = (slot + 1) & mask) {
        size_t from_home = (slot - home_of(table, table->entries[slot].key)) & mask;
        if (from_home >= ((slot - gap) & mask)) {
            table->entries[gap] = table->entries[slot];
            gap = slot;
        }
    }
    table->used[gap] = false;
    table->count--;
    return true;
}

map_entry *map_next(const map *table, const map_entry *previous) {
    size_t slot = previous ? (size_t)(previous - table->entries) + 1 : 0;
    for (; slot < table->capacity; slot++)
        if (table->used[slot])
            return &table->entries[slot];
    return NULL;
}

map map_copy(const map *table) {
    if (!table->capacity)
        return (map){0};
    map copy = *table;
    copy.entries = copy_bytes(table->entries, table->capacity * sizeof *table->entries);
    copy.used = copy_bytes(table->used, table->capacity * sizeof *table->used);
    return copy;
}

void map_assign(map *table, const map *from) {
    if (table->capacity != from->capacity) {
        map_free(table);
        *table = map_copy(from);
    } else if (table->count || from->count) {
        memcpy(table->entries, from->entries, from->capacity * sizeof *from->entries);
        memcpy(table->used, from->used, from->capacity * sizeof *from->used);
        table->count = from->count;
    }
}

/* Keeps a small table for reuse; wiping a large one each time would cost more than regrowing. */
void map_clear(map *table) {
    if (table->capacity > (size_t)FIRST_CAPACITY * 4 && table->count < table->capacity / 8)
        map_free(table);
    else if (table->count)
        memset(table->used, 0, table->capacity * sizeof *table->used);
    table->count = 0;
}

void map_free(map *table) {
    free(table->entries);
    free(table->used);
    *table = (map){0};
}
