#include "base/memory.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { EXIT_NO_ANSWER = 3, SMALLEST_CAPACITY = 8, SMALL_BLOCK = 1024 };

void out_of_memory(void) {
    fputs("out of memory\n", stderr);
    _Exit(EXIT_NO_ANSWER);
}

void *allocate(size_t count, size_t size) {
    /* glibc's calloc passes by the thread's cache of small blocks. */
    if (count <= SMALL_BLOCK && size <= SMALL_BLOCK && count * size <= SMALL_BLOCK)
        return memset(reallocate(NULL, count, size), 0, count * size);
    void *block = calloc(count ? count : 1, size ? size : 1);
    if (!block)
        out_of_memory();
    return block;
}

void *reallocate(void *block, size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes))
        out_of_memory();
    bytes += !bytes;
    void *moved = block ? realloc(block, bytes) : malloc(bytes);
    if (!moved)
        out_of_memory();
    return moved;
}

void *copy_bytes(const void *bytes, size_t size) {
    void *copy = reallocate(NULL, size, 1);
    if (size)
        memcpy(copy, bytes, size);
    return copy;
}

char *copy_string(const char *string) {
    return copy_bytes(string, strlen(string) + 1);
}

void *array_grown(void *items, size_t *capacity, size_t wanted, size_t size) {
    size_t doubled = *capacity < SMALLEST_CAPACITY ? SMALLEST_CAPACITY : *capacity * 2;
    *capacity = wanted > doubled ? wanted : doubled;
    return reallocate(items, *capacity, size);
}

void *array_resized(void *items, size_t *count, size_t *capacity, size_t wanted, size_t size) {
    char *bytes = array_room(items, capacity, wanted, size);
    if (wanted > *count)
        memset(bytes + *count * size, 0, (wanted - *count) * size);
    *count = wanted;
    return bytes;
}
