/* Valois's reference counts, as corrected by Michael and Scott and used by Harris. A node counts
 * the fields and the operations that refer to it, so a walk may pass through unlinked nodes, as
 * Harris's does. An operation keeps what it has read until it ends; that costs the same two atomic
 * updates a node as letting go on the way would. */
#include "base/memory.h"
#include "native/runtime/pool.h"
#include "native/runtime/reclamation.h"

/* A thread may raise the count of a node that was freed since it read the link. So the count
 * outlives the node, and lacks IN_USE then, which keeps that thread from freeing it again. */
enum { IN_USE = 1, ONE = 2 };

typedef struct {
    _Atomic uint32_t count;
    uint32_t size;
    const cset_layout *layout;
} count_header;

static _Thread_local ARRAY(uint64_t) held, dying;

static count_header *header_of(uint64_t reference) {
    return (count_header *)(uintptr_t)(reference & ~CSET_TAG_BITS) - 1;
}

static bool is_node(uint64_t reference) {
    return reference > CSET_TAG_BITS;
}

static void count(uint64_t reference) {
    if (is_node(reference))
        atomic_fetch_add(&header_of(reference)->count, ONE);
}

static bool was_last(count_header *of) {
    uint32_t before = atomic_load(&of->count), after;
    do
        after = before == ONE + IN_USE ? 0 : before - ONE;
    while (!atomic_compare_exchange_weak(&of->count, &before, after));
    return before == ONE + IN_USE;
}

static void note_references(count_header *of) {
    for (size_t i = 0; i < of->layout->field_count; i++) {
        const cset_field *field = &of->layout->fields[i];
        if ((field->type & ~(unsigned)CSET_FIELD_FIXED) != CSET_FIELD_REFERENCE)
            continue;
        cset_link *links = (cset_link *)((char *)(of + 1) + field->offset);
        size_t length = field->count ? field->count : (of->size - field->offset) / sizeof *links;
        for (size_t k = 0; k < length; k++)
            ARRAY_PUSH(&dying, atomic_load(&links[k]));
    }
}

static void uncount(uint64_t reference) {
    for (;;) {
        if (is_node(reference) && was_last(header_of(reference))) {
            note_references(header_of(reference));
            pool_give(header_of(reference) + 1, sizeof(count_header));
        }
        if (dying.count == 0)
            return;
        reference = dying.items[--dying.count];
    }
}

void *counted_new(const cset_layout *layout, size_t size) {
    void *node = pool_take(size, sizeof(count_header));
    count_header *own = header_of((uintptr_t)node);
    own->size = (uint32_t)size;
    own->layout = layout;
    atomic_fetch_add(&own->count, ONE + IN_USE);
    ARRAY_PUSH(&held, (uintptr_t)node);
    return node;
}

uint64_t cset_counted_read(void *link) {
    for (;;) {
        uint64_t seen = atomic_load((cset_link *)link);
        count(seen);
        if (atomic_load((cset_link *)link) == seen) {
            ARRAY_PUSH(&held, seen);
            return seen;
        }
        uncount(seen);
    }
}

/* The field's reference to the old node becomes the operation's. */
uint64_t cset_counted_swap(void *link, uint64_t value) {
    count(value);
    uint64_t old = atomic_exchange((cset_link *)link, value);
    ARRAY_PUSH(&held, old);
    return old;
}

bool cset_counted_cas(void *link, uint64_t expect, uint64_t value) {
    count(value);
    bool stored = atomic_compare_exchange_strong((cset_link *)link, &expect, value);
    uncount(stored ? expect : value);
    return stored;
}

uint64_t cset_counted_or(void *link, uint64_t bits) {
    for (;;) {
        uint64_t seen = cset_counted_read(link);
        if (cset_counted_cas(link, seen, seen | bits))
            return seen;
    }
}

void counted_release_held(void) {
    ARRAY_EACH(reference, &held)
        uncount(*reference);
    held.count = 0;
}

void counted_keep(void *root) {
    count((uintptr_t)root);
}
