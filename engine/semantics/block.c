#include "engine/semantics/block.h"

#include <limits.h>
#include <pthread.h>

#include "base/map.h"
#include "engine/semantics/partial.h"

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

uint32_t block_flags_at(const cset_layout *layout, uint32_t offset) {
    return (uint32_t)(layout->size / sizeof(cset_word)) + offset / BYTES_PER_FLAG_WORD;
}

request_fault check_block_allocation(const cset_request *request, const cset_layout **layout,
                                     uint32_t *word_count) {
    if ((uint64_t)request->value > MAX_BLOCK_BYTES)
        return HUGE_BLOCK;
    *layout = block_layout((uint32_t)request->value);
    *word_count = block_flags_at(*layout, 0) + words_for(block_bytes(*layout), BYTES_PER_FLAG_WORD);
    return REQUEST_OK;
}

void block_define(const cset_layout *layout, cset_word *words) {
    for (uint32_t offset = 0; offset < block_bytes(layout); offset += BYTES_PER_FLAG_WORD)
        words[block_flags_at(layout, offset)] = UINT32_MAX;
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

/* Each bit of the bytes whose flags are set. */
static uint64_t bits_of_bytes(uint8_t flags) {
    uint64_t bits = 0;
    if (flags == UINT8_MAX)
        return UINT64_MAX;
    for (; flags; flags &= flags - 1)
        bits |= (uint64_t)UINT8_MAX << __builtin_ctz(flags) * CHAR_BIT;
    return bits;
}

static uint8_t flags_of_bits(uint64_t bits) {
    uint8_t flags = 0;
    for (unsigned byte = 0; bits; byte++, bits >>= CHAR_BIT)
        flags |= (uint8_t)((bits & UINT8_MAX ? 1U : 0U) << byte);
    return flags;
}

/* Where a word's eight flags begin among those of its neighbours. */
static unsigned first_flag(uint32_t offset) {
    return offset % BYTES_PER_FLAG_WORD & ~7U;
}

static partial_value whole_word(const block_effect *effect, uint32_t offset) {
    partial_value word = partial_unpack(effect->word.after, 0);
    word.undefined |= ~bits_of_bytes((uint8_t)(effect->flags >> first_flag(offset)));
    return word;
}

/* Stores `left` in `word`. What remains of a pointer that is partly overwritten means nothing. */
static void store_bytes(block_effect *effect, partial_value word, uint32_t offset, unsigned size,
                        size_t node_count) {
    unsigned shift = offset % sizeof(cset_word) * CHAR_BIT;
    uint64_t kept = ~(low_bytes(size) << shift);
    partial_value stored = partial_unpack(effect->left, low_bytes(size));
    if (is_address((cset_word)word.bits))
        word = (partial_value){0, UINT64_MAX};
    word.bits = (word.bits & kept) | stored.bits << shift;
    word.undefined = (word.undefined & kept) | stored.undefined << shift;
    uint8_t flags = word.undefined ? flags_of_bits(~word.undefined) : UINT8_MAX;
    effect->flags &= ~((cset_word)UINT8_MAX << first_flag(offset));
    effect->flags |= (cset_word)flags << first_flag(offset);
    word.undefined &= bits_of_bytes(flags);
    effect->word.after = partial_pack(word, UINT64_MAX);
    effect->word.changes = true;
    if (is_address((cset_word)word.bits) && (size < sizeof(cset_word) || stored.undefined ||
                                             !is_allocated((cset_word)word.bits, node_count)))
        effect->word.fault = NUMBER_LIKE_ADDRESS;
}

static partial_value bytes_of(partial_value word, uint32_t offset, unsigned size) {
    unsigned shift = offset % sizeof(cset_word) * CHAR_BIT;
    return (partial_value){word.bits >> shift & low_bytes(size),
                           word.undefined >> shift & low_bytes(size)};
}

cset_word block_value(cset_word word, cset_word flags, uint32_t offset, unsigned size) {
    block_effect effect = {{.after = word}, .flags = flags};
    return partial_pack(bytes_of(whole_word(&effect, offset), offset, size), low_bytes(size));
}

void block_put(cset_word *word, cset_word *flags, uint32_t offset, unsigned size, cset_word value) {
    block_effect effect = {{.after = *word}, .flags = *flags, .left = value};
    store_bytes(&effect, whole_word(&effect, offset), offset, size, 0);
    *word = effect.word.after;
    *flags = effect.flags;
}

block_effect block_access(const cset_request *request, const cset_layout *layout,
                          const cset_word *words, size_t node_count) {
    const action_traits *traits = traits_of(request->action);
    unsigned size = ((const cset_access *)request->detail)->size;
    uint32_t offset = offset_at(request->address);
    block_effect effect = {{.after = words[word_at(request->address)]},
                           .flags_at = block_flags_at(layout, offset)};
    effect.flags = words[effect.flags_at];
    partial_value word = whole_word(&effect, offset);
    uint64_t all = low_bytes(size);
    partial_value own = bytes_of(word, offset, size);
    bool defined = own.undefined != all;
    effect.found = effect.left = partial_pack(own, all);
    if (traits->target == CSET_ON_A_LOCK) {
        effect.word.fault = !defined        ? UNINITIALIZED
                            : offset % size ? TAGGED_REFERENCE
                                            : REQUEST_OK;
        return effect;
    }
    effect.word.answer = traits->event == EV_WRITE ? 0 : effect.found;
    if (traits->event != EV_WRITE && size < sizeof(cset_word) && is_address((cset_word)word.bits))
        effect.word.fault = PART_OF_POINTER;
    else if (!defined && (traits->compares || traits->update > UPDATE_SET))
        effect.word.fault = UNINITIALIZED;
    if (effect.word.fault || traits->update == UPDATE_NONE ||
        (traits->compares && !(effect.word.answer = (cset_word)own.bits == request->expect)))
        return effect;
    /* A CAS or an arithmetic update takes undefined bits, such as padding, for zeros. */
    partial_value next = partial_unpack(request->value, all);
    next.bits = updated(traits->update, own.bits, next.bits);
    effect.left = partial_pack(next, all);
    store_bytes(&effect, word, offset, size, node_count);
    return effect;
}
