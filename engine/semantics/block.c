#include "engine/semantics/block.h"

#include <limits.h>
#include <pthread.h>

#include "base/map.h"

typedef struct {
    cset_layout layout;
    uint32_t bytes;
} sized_layout;

static uint32_t words_for(uint32_t bytes, uint32_t per_word) {
    return (bytes + per_word - 1) / per_word;
}

const cset_layout *block_layout(uint32_t bytes) {
    static const cset_field all_words = {"word", .type = CSET_FIELD_INTEGER};
    static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
    static map known;
    static _Thread_local const sized_layout *latest;
    if (latest && latest->bytes == bytes)
        return &latest->layout;
    pthread_mutex_lock(&guard);
    map_entry *entry = map_put(&known, bytes);
    if (!entry->pointer) {
        size_t size = words_for(bytes, sizeof(cset_word)) * sizeof(cset_word);
        entry->pointer = copy_bytes(&(sized_layout){{"block", size, &all_words, 1}, bytes},
                                    sizeof(sized_layout));
    }
    latest = entry->pointer;
    pthread_mutex_unlock(&guard);
    return &latest->layout;
}

uint32_t block_bytes(const cset_layout *layout) {
    return ((const sized_layout *)layout)->bytes;
}

static uint32_t flags_of(const cset_layout *layout, uint32_t offset) {
    return (uint32_t)(layout->size / sizeof(cset_word)) + offset / BYTES_PER_FLAG_WORD;
}

request_fault check_block_allocation(const cset_request *request, const cset_layout **layout,
                                     uint32_t *word_count) {
    if ((uint64_t)request->value > MAX_BLOCK_BYTES)
        return HUGE_BLOCK;
    *layout = block_layout((uint32_t)request->value);
    *word_count = flags_of(*layout, 0) + words_for(block_bytes(*layout), BYTES_PER_FLAG_WORD);
    return REQUEST_OK;
}

void block_define(const cset_layout *layout, cset_word *words) {
    for (uint32_t offset = 0; offset < block_bytes(layout); offset += BYTES_PER_FLAG_WORD)
        words[flags_of(layout, offset)] = UINT32_MAX;
}

request_fault check_block_offset(cset_word address, const cset_access *access,
                                 const cset_layout *layout) {
    uint32_t offset = offset_at(address);
    if (offset % sizeof(cset_word) + access->size > sizeof(cset_word))
        return TAGGED_REFERENCE;
    return offset + access->size > block_bytes(layout) ? PAST_THE_END : REQUEST_OK;
}

static uint64_t low_bytes(unsigned size) {
    return size == sizeof(uint64_t) ? UINT64_MAX : ((uint64_t)1 << size * CHAR_BIT) - 1;
}

/* Stores `left`. What remains of a pointer that is partly overwritten means nothing. */
static void store_bytes(block_effect *effect, uint32_t offset, unsigned size, size_t node_count) {
    unsigned shift = offset % sizeof(cset_word) * CHAR_BIT;
    uint64_t word = (uint64_t)effect->word.after;
    uint64_t own_flags = (((uint64_t)1 << size) - 1) << offset % BYTES_PER_FLAG_WORD;
    if (is_address(effect->word.after)) {
        word = 0;
        effect->flags &= ~((cset_word)UCHAR_MAX << (offset % BYTES_PER_FLAG_WORD & ~7U));
    }
    bool defined = effect->left != CSET_UNDEFINED;
    uint64_t bytes = defined ? (uint64_t)effect->left : 0;
    effect->word.after = (cset_word)((word & ~(low_bytes(size) << shift)) | bytes << shift);
    effect->flags = (cset_word)(defined ? effect->flags | own_flags : effect->flags & ~own_flags);
    effect->word.changes = true;
    if (is_address(effect->word.after) &&
        (size < sizeof(cset_word) || !is_allocated(effect->word.after, node_count)))
        effect->word.fault = NUMBER_LIKE_ADDRESS;
}

block_effect block_access(const cset_request *request, const cset_layout *layout,
                          const cset_word *words, size_t node_count) {
    const action_traits *traits = traits_of(request->action);
    unsigned size = ((const cset_access *)request->detail)->size;
    uint32_t offset = offset_at(request->address);
    cset_word word = words[word_at(request->address)];
    block_effect effect = {{.after = word}, .flags_at = flags_of(layout, offset)};
    effect.flags = words[effect.flags_at];
    bool defined = effect.flags >> offset % BYTES_PER_FLAG_WORD & ((1U << size) - 1);
    uint64_t bytes = (uint64_t)word >> offset % sizeof word * CHAR_BIT & low_bytes(size);
    effect.found = effect.left = defined ? (cset_word)bytes : CSET_UNDEFINED;
    if (traits->target == CSET_ON_A_LOCK) {
        effect.word.fault = !defined        ? UNINITIALIZED
                            : offset % size ? TAGGED_REFERENCE
                                            : REQUEST_OK;
        return effect;
    }
    effect.word.answer = traits->event == EV_WRITE ? 0 : effect.found;
    if (traits->event != EV_WRITE && size < sizeof word && is_address(word))
        effect.word.fault = PART_OF_POINTER;
    else if (!defined && (traits->compares || traits->update > UPDATE_SET))
        effect.word.fault = UNINITIALIZED;
    if (effect.word.fault || traits->update == UPDATE_NONE ||
        (traits->compares && !(effect.word.answer = effect.found == request->expect)))
        return effect;
    effect.left =
        request->value == CSET_UNDEFINED
            ? CSET_UNDEFINED
            : (cset_word)(updated(traits->update, bytes, request->value) & low_bytes(size));
    store_bytes(&effect, offset, size, node_count);
    return effect;
}
