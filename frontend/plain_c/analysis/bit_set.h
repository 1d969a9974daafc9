/* Sets of small numbers, as rows of words. Those that meet have one length. */
#ifndef FRONTEND_PLAIN_C_ANALYSIS_BIT_SET_H
#define FRONTEND_PLAIN_C_ANALYSIS_BIT_SET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline size_t bit_set_words(size_t members) {
    return members / 64 + 1;
}
static inline bool bit_set_has(const uint64_t *set, size_t member) {
    return set[member / 64] >> member % 64 & 1;
}
static inline void bit_set_remove(uint64_t *set, size_t member) {
    set[member / 64] &= ~((uint64_t)1 << member % 64);
}
/* These two tell whether it grew. */
static inline bool bit_set_add(uint64_t *set, size_t member) {
    bool had = bit_set_has(set, member);
    set[member / 64] |= (uint64_t)1 << member % 64;
    return !had;
}
static inline bool bit_set_add_all(uint64_t *set, const uint64_t *more, size_t words) {
    uint64_t fresh = 0;
    for (size_t i = 0; i < words; i++) {
        fresh |= more[i] & ~set[i];
        set[i] |= more[i];
    }
    return fresh;
}
static inline bool bit_sets_meet(const uint64_t *one, const uint64_t *other, size_t words) {
    for (size_t i = 0; i < words; i++)
        if (one[i] & other[i])
            return true;
    return false;
}
/* The least member from `from` up, or SIZE_MAX. */
static inline size_t bit_set_next(const uint64_t *set, size_t words, size_t from) {
    for (size_t i = from / 64; i < words; i++) {
        uint64_t rest = i == from / 64 ? set[i] >> from % 64 << from % 64 : set[i];
        if (rest)
            return i * 64 + (size_t)__builtin_ctzll(rest);
    }
    return SIZE_MAX;
}
#define MEMBER_EACH(member, set, words)                                                            \
    for (size_t member = bit_set_next(set, words, 0); (member) != SIZE_MAX;                        \
         (member) = bit_set_next(set, words, (member) + 1))

#endif
