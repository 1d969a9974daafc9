/* Allocation that does not return on failure, and the growable array. */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

_Noreturn void out_of_memory(void);
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull)); /* zeroed */
void *reallocate(void *block, size_t count, size_t size) __attribute__((returns_nonnull));
void *copy_bytes(const void *bytes, size_t size) __attribute__((returns_nonnull));
char *copy_string(const char *string) __attribute__((returns_nonnull));

/* A zeroed array is empty. The macros take a pointer to one and evaluate it more than once. */
#define ARRAY(type)                                                                                \
    struct {                                                                                       \
        __typeof__(type) *items;                                                                   \
        size_t count, capacity;                                                                    \
    }
#define ARRAY_ITEM_SIZE(array) sizeof(__typeof__(*(array)->items))
#define ARRAY_RESERVE(array, wanted)                                                               \
    ((array)->items =                                                                              \
         array_room((array)->items, &(array)->capacity, wanted, ARRAY_ITEM_SIZE(array)))
#define ARRAY_PUSH(array, ...)                                                                     \
    do {                                                                                           \
        __typeof__(*(array)->items) pushed_item = __VA_ARGS__;                                     \
        ARRAY_RESERVE(array, (array)->count + 1);                                                  \
        (array)->items[(array)->count++] = pushed_item;                                            \
    } while (0)
/* New items are zeroed. */
#define ARRAY_RESIZE(array, wanted)                                                                \
    ((array)->items = array_resized((array)->items, &(array)->count, &(array)->capacity, wanted,   \
                                    ARRAY_ITEM_SIZE(array)))
/* Initializes `array` as a shallow copy. */
#define ARRAY_COPY(array, from)                                                                    \
    ((array)->items = copy_bytes((from)->items, (from)->count * ARRAY_ITEM_SIZE(from)),            \
     (array)->count = (array)->capacity = (from)->count)
/* The same for an array that is in use, whose room serves again. */
#define ARRAY_ASSIGN(array, from)                                                                  \
    ((array)->items = array_assigned((array)->items, &(array)->capacity, (from)->items,            \
                                     (array)->count = (from)->count, ARRAY_ITEM_SIZE(array)))
#define ARRAY_FREE(array)                                                                          \
    (free((array)->items), (array)->items = NULL, (array)->count = (array)->capacity = 0)
#define ARRAY_SORT(array, compare)                                                                 \
    ((array)->count ? qsort((array)->items, (array)->count, ARRAY_ITEM_SIZE(array), compare)       \
                    : (void)0)
#define ARRAY_LAST(array) ((array)->items[(array)->count - 1])
/* `item` points at each element in turn. */
#define ARRAY_EACH(item, array)                                                                    \
    for (__typeof__(*(array)->items) *item = (array)->items;                                       \
         (item) && (item) != (array)->items + (array)->count; (item)++)

void *array_grown(void *items, size_t *capacity, size_t wanted, size_t size)
    __attribute__((returns_nonnull));
void *array_resized(void *items, size_t *count, size_t *capacity, size_t wanted, size_t size)
    __attribute__((returns_nonnull));

static inline void *array_room(void *items, size_t *capacity, size_t wanted, size_t size) {
    return items && wanted <= *capacity ? items : array_grown(items, capacity, wanted, size);
}

static inline void *array_assigned(void *items, size_t *capacity, const void *from, size_t count,
                                   size_t size) {
    if (!count)
        return items;
    if (count > *capacity)
        items = reallocate(items, *capacity = count, size);
    return memcpy(items, from, count * size);
}

#endif
