#include "base/intern.h"

#include <pthread.h>
#include <string.h>

#include "base/arena.h"
#include "base/map.h"

enum { RECENT_NAMES = 512 };

typedef struct entry {
    struct entry *same_hash;
    size_t length;
    uint32_t number;
    char bytes[];
} entry;

static pthread_mutex_t table_lock = PTHREAD_MUTEX_INITIALIZER;
static map table;
static arena storage;
static uint32_t entry_count;

/* Spares the lock on nearly every call. */
static _Thread_local const entry *recent[RECENT_NAMES];

static bool spells(const entry *name, const char *bytes, size_t length) {
    return name->length == length && memcmp(name->bytes, bytes, length) == 0;
}

static const entry *find_or_add(uint64_t hash, const char *bytes, size_t length) {
    map_entry *chain = map_put(&table, hash);
    for (const entry *known = chain->pointer; known; known = known->same_hash)
        if (spells(known, bytes, length))
            return known;
    entry *added = arena_take(&storage, sizeof *added + length + 1);
    added->same_hash = chain->pointer;
    added->length = length;
    added->number = entry_count++;
    memcpy(added->bytes, bytes, length);
    added->bytes[length] = '\0';
    chain->pointer = added;
    return added;
}

symbol intern_bytes(const char *bytes, size_t length) {
    uint64_t hash = hash_bytes(bytes, length);
    const entry **cached = &recent[hash % RECENT_NAMES];
    if (!*cached || !spells(*cached, bytes, length)) {
        pthread_mutex_lock(&table_lock);
        *cached = find_or_add(hash, bytes, length);
        pthread_mutex_unlock(&table_lock);
    }
    return (*cached)->bytes;
}

symbol intern(const char *string) {
    return intern_bytes(string, strlen(string));
}

uint32_t symbol_number(symbol name) {
    return ((const entry *)(const void *)(name - offsetof(entry, bytes)))->number;
}

symbol intern_format(const char *format, ...) {
    text name = {0};
    TEXT_ADD_ARGUMENTS(&name, format);
    symbol kept = intern(text_string(&name));
    text_free(&name);
    return kept;
}
