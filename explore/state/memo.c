#include "explore/state/memo.h"

#include <assert.h>
#include <string.h>

enum { FEWEST_ENTRIES = 1 << 8, MOST_ENTRIES = 1 << 16, GROWTH = 4 };

static void grow(memo *self) {
    memo old = *self;
    uint32_t count = old.entries ? GROWTH * (old.mask + 1) : FEWEST_ENTRIES;
    *self = (memo){.entries = allocate(count, sizeof(memo_entry)), .mask = count - 1};
    for (uint32_t place = 0; old.entries && place <= old.mask; place++) {
        memo_entry known = old.entries[place];
        if (known.wide)
            *memo_slot(self, (memo_key){known.wide, known.narrow}) = known;
    }
    memo_free(&old);
}

uint32_t memo_put(memo *self, memo_key key, uint32_t value) {
    assert(key.wide);
    if (!self->entries || (self->mask + 1 < MOST_ENTRIES && ++self->misses > self->mask))
        grow(self);
    *memo_slot(self, key) = (memo_entry){key.wide, key.narrow, value};
    return value;
}

void memo_clear(memo *self) {
    if (self->entries)
        memset(self->entries, 0, (self->mask + (size_t)1) * sizeof(memo_entry));
}

void memo_free(memo *self) {
    free(self->entries);
}
