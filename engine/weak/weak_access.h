/* A request as the memory models see it, and the choices that they leave to a schedule. */
#ifndef ENGINE_WEAK_WEAK_ACCESS_H
#define ENGINE_WEAK_WEAK_ACCESS_H

#include "engine/semantics/block.h"
#include "engine/setup.h"

/* The low bits say how many stores before the newest an access is to be: it reads that value, and
 * a store goes right behind it. */
typedef uint16_t step_choice;
enum {
    CHOICE_AGE = 0xFFF,
    CHOICE_FAILS = 0x1000, /* a weak CAS fails although it finds what it expects */
    CHOICE_FLUSH = 0x2000, /* the thread's oldest buffered store reaches memory, and no more */
};
typedef ARRAY(step_choice) choice_list;

/* Ways in which published memory is used. What none of them could notice need not be kept. */
enum {
    USE_PLAIN_LOAD = 1,
    USE_PLAIN_STORE = 2, /* or a free */
    USE_ATOMIC_STORE = 4,
    USE_WEAK_ORDER = 8,        /* an atomic access that is not seq_cst */
    USE_UNRELEASED_STORE = 16, /* an atomic store or update that is no release */
    USE_FENCE = 32,
    USE_NEWEST_ONLY = 64, /* an update made of several accesses, which has no choices */
    ALL_USES = 127,
};

/* Where a store keeps a field's word. `flags` is NULL but in a block. */
typedef struct {
    cset_word *word, *flags;
} stored_word;

typedef struct {
    const cset_request *request;
    uint32_t thread;
    cset_order order, failure_order;
    step_choice choice;
    unsigned uses;     /* that the field may have, by any thread */
    bool seeks_races;  /* among plain accesses */
    bool names_races;  /* so it keeps each access apart */
    bool is_joined;    /* to the access before it, in one step */
    bool is_published; /* the node that it concerns */
    bool is_pooled;    /* freed nodes are used again */
    cset_word address; /* of the field; of the node, for an allocation or a free */
    uint32_t size;     /* in bytes */
    stored_word place; /* for an access to data */

    /* The rest is filled in. */
    cset_word kept_word, kept_flags, found;
    unsigned age;  /* of the store that it found, under c11 */
    bool buffered; /* the store has only entered the buffer */
    bool stale;    /* it did not find the newest value, or went behind it */
    bool is_weak;  /* no step under sc is like it */
    bool overlaps; /* with a readable value of another size, which c11 does not define */
    /* Records of views.h, from 1, or 0: the two that it made, and the one that it races with. */
    uint32_t older_record, access_record, racing_record;
} weak_access;

static inline const cset_access *access_of(const cset_request *request) {
    return cset_accesses_field(request->action) ? request->detail : NULL;
}

/* The code chooses no order for a FIXED field, which on real threads is a plain one, nor for a
 * lock's version. */
static inline ordering ordering_of(const setup *start, const cset_request *request,
                                   unsigned field_type) {
    if (field_type & CSET_FIELD_FIXED)
        return (ordering){CSET_RELAXED, CSET_RELAXED};
    return field_type == CSET_FIELD_VERSION_LOCK ? (ordering){CSET_SEQ_CST, CSET_SEQ_CST}
                                                 : setup_ordering(start, request);
}

static inline weak_access weak_access_of(const cset_request *request, ordering orders,
                                         uint32_t thread) {
    const cset_access *access = access_of(request);
    return (weak_access){request,
                         thread,
                         orders.order,
                         orders.failure_order,
                         .address = request->address,
                         .size = access ? access->size : sizeof(cset_word)};
}

/* For an allocation or a free. */
static inline void cover_node(weak_access *job, uint32_t node) {
    job->address = address_of(node);
    job->size = 1U << NODE_SHIFT;
}

/* Such a CAS is served as a read, and answers false. */
static inline bool is_made_to_fail(const weak_access *job) {
    return job->choice & CHOICE_FAILS && job->request->action == CSET_DO_CAS;
}

/* The read that tells plain C what its CAS is about to find. */
static inline bool is_look_of_cas(const cset_request *request) {
    return request->action == CSET_DO_READ && request->value && request->detail;
}

static inline bool is_part_of_update(const weak_access *job) {
    return job->is_joined || (access_of(job->request) && access_of(job->request)->joins_next);
}

static inline bool bytes_overlap(cset_word one, uint32_t one_size, cset_word other,
                                 uint32_t other_size) {
    return one < other + other_size && other < one + one_size;
}

/* The value of some bytes of a word, as a request has it. */
static inline cset_word value_at(stored_word place, cset_word address, uint32_t size) {
    return place.flags ? block_value(*place.word, *place.flags, offset_at(address), size)
                       : *place.word;
}

static inline void put_value_at(stored_word place, cset_word address, uint32_t size,
                                cset_word value) {
    if (place.flags)
        block_put(place.word, place.flags, offset_at(address), size, value);
    else
        *place.word = value;
}

/* `layout` is NULL but for a block. */
static inline stored_word place_of_word(cset_word *words, const cset_layout *layout,
                                        cset_word address) {
    assert(words);
    return (stored_word){&words[word_at(address)],
                         layout ? &words[block_flags_at(layout, offset_at(address))] : NULL};
}

#endif
