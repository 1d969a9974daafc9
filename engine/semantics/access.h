/* What each request does, as pure functions: given the request and what it finds, they say what it
 * answers, what it leaves behind, and whether it is a fault.
 *
 * Two stores keep memory: the machine's (engine/sim/memory.h), which can explain itself, and the
 * search's (explore/state/serve.h), which can be packed. Neither knows what a CAS or a lock means.
 * Each looks up the field, calls a function here, and applies the effect. For example, a CAS from
 * 1 to 2 that finds 1 gives {.after = 2, .answer = true, .changes = true}.
 *
 * An effect with a fault must not be applied. The functions are inline because the search calls
 * them for every step of every state. */
#ifndef ENGINE_SEMANTICS_ACCESS_H
#define ENGINE_SEMANTICS_ACCESS_H

#include <assert.h>

#include "engine/semantics/action.h"
#include "engine/semantics/address.h"

/* Requests in a row that touch nothing shared, after which a thread is taken to have run away. */
enum { MAX_LOCAL_REQUESTS = 100000 };

typedef enum {
    REQUEST_OK,
    NULL_REFERENCE,
    WILD_REFERENCE,
    TAGGED_REFERENCE,
    PAST_THE_END,
    USE_AFTER_FREE,
    STORES_INNER_ADDRESS,
    STORES_WILD_REFERENCE,
    STORES_HUGE_NUMBER,
    CHANGES_FIXED,
    LATE_INIT,
    UNLOCKS_UNHELD,
    UNLOCKS_SEALED,
    DISPOSES_OF_NON_NODE,
    DISPOSES_TWICE,
    BAD_SIZE,
    HUGE_KEY,
    UNINITIALIZED,
    /* These are no fault of the program, but what cset does not model. */
    HUGE_BLOCK,
    PART_OF_POINTER,
    NUMBER_LIKE_ADDRESS,
    MIXED_SIZES,
} request_fault;

/* The end of a sentence about the operation; NULL for a true fault. */
static inline const char *unmodelled_part(request_fault fault) {
    return fault == HUGE_BLOCK
               ? "allocates more than 960 KB at once, which is not modelled; make "
                 "that pool or table smaller, or replace its allocator in an adapter"
           : fault == PART_OF_POINTER ? "reads a part of a pointer, which is not modelled"
           : fault == NUMBER_LIKE_ADDRESS
               ? "stores a number that cset cannot tell from one of its made-up addresses"
           : fault == MIXED_SIZES
               ? "mixes atomic accesses of different sizes, which c11 does not define; tso does"
               : NULL;
}

static inline bool is_recordable(cset_word number) {
    return (number >= -LARGEST_INTEGER && number <= LARGEST_INTEGER) ||
           number == CSET_MINUS_INFINITY || number == CSET_PLUS_INFINITY;
}

/* An address names a field if it passes these three, in turn. In a pool, freed nodes stay usable.
 */
static inline request_fault check_reference(cset_word address, size_t node_count) {
    return is_allocated(address, node_count)      ? REQUEST_OK
           : (uint64_t)address < 1U << NODE_SHIFT ? NULL_REFERENCE
                                                  : WILD_REFERENCE;
}
static inline request_fault check_offset(cset_word address, uint32_t word_count) {
    return offset_at(address) % sizeof(cset_word) ? TAGGED_REFERENCE
           : word_at(address) >= word_count       ? PAST_THE_END
                                                  : REQUEST_OK;
}
static inline request_fault check_lifetime(unsigned field_type, bool freed, bool pooled) {
    return freed && !pooled && !(field_type & CSET_FIELD_STABLE) ? USE_AFTER_FREE : REQUEST_OK;
}

/* Who holds a lock, as the asking thread sees it. */
typedef struct {
    unsigned readers;
    bool has_writer;
    unsigned own; /* a bit for each lock_hold that the thread has */
} lock_holders;

static inline void count_holder(lock_holders *holders, lock_hold hold, bool is_own) {
    holders->readers += hold == HOLD_SHARED;
    holders->has_writer |= hold == HOLD_EXCLUSIVE;
    holders->own |= (unsigned)is_own << hold;
}

/* A field, as an access finds it. */
typedef struct {
    unsigned type;  /* a cset_field_type */
    cset_word word; /* a lock's is its version, or else 0 */
    bool published;
    size_t node_count;    /* of the whole heap */
    lock_holders holders; /* needed only by an action on a lock */
} field_state;

typedef struct {
    request_fault fault;
    cset_word answer;
    cset_word after;           /* the field's word */
    bool changes;              /* it stores, even if the same word, or takes or gives up the lock */
    lock_hold gives_up, takes; /* in this order */
} access_effect;

static inline request_fault check_value(const field_state *at, cset_word value) {
    if (is_allocated(value, at->node_count))
        return offset_at(value) <= CSET_TAG_BITS ? REQUEST_OK : STORES_INNER_ADDRESS;
    if ((at->type & ~(unsigned)CSET_FIELD_FIXED) == CSET_FIELD_REFERENCE)
        return (uint64_t)value <= CSET_TAG_BITS ? REQUEST_OK : STORES_WILD_REFERENCE;
    return is_recordable(value) ? REQUEST_OK : STORES_HUGE_NUMBER;
}

static inline uint64_t updated(data_update update, uint64_t old, uint64_t operand) {
    return update == UPDATE_SET   ? operand
           : update == UPDATE_ADD ? old + operand
           : update == UPDATE_OR  ? old | operand
           : update == UPDATE_AND ? old & operand
                                  : old ^ operand;
}

/* `width` is in bits, negated for a signed field, and 0 for a whole word. */
static inline uint64_t wrapped(uint64_t value, cset_word width) {
    unsigned spare = (unsigned)(64 - (width < 0 ? -width : width)) % 64;
    return width < 0 ? (uint64_t)((cset_word)(value << spare) >> spare) : value << spare >> spare;
}

static inline access_effect data_effect(const cset_request *request, const field_state *at) {
    const action_traits *traits = traits_of(request->action);
    access_effect effect = {.answer = traits->event == EV_WRITE ? 0 : at->word, .after = at->word};
    if (traits->update == UPDATE_NONE)
        return effect;
    uint64_t value = updated(traits->update, at->word, request->value);
    if (traits->event == EV_RMW)
        value = wrapped(value, request->expect);
    effect.changes = !traits->compares || at->word == request->expect;
    if (effect.changes)
        effect.after = (cset_word)value;
    effect.fault = check_value(at, (cset_word)value);
    if (traits->compares) {
        effect.answer = effect.changes;
        effect.fault = effect.fault ? effect.fault : check_value(at, request->expect);
    }
    if (!effect.fault && effect.changes && at->published)
        effect.fault = at->type & CSET_FIELD_FIXED ? CHANGES_FIXED
                       : traits->only_private      ? LATE_INIT
                                                   : REQUEST_OK;
    return effect;
}

/* Whether holders keep the action from taking the lock. What it gives up first is not in its way.
 */
static inline bool is_lock_busy(const action_traits *traits, const field_state *at) {
    unsigned readers = at->holders.readers - (traits->gives_up == HOLD_SHARED);
    return at->holders.has_writer || at->word == CSET_SEALED ||
           (traits->takes == HOLD_EXCLUSIVE && readers);
}

static inline bool may_wait(cset_action asked) {
    return traits_of(asked)->event == EV_LOCK;
}

/* For a request that does not have to wait. */
static inline access_effect lock_effect(const cset_request *request, const field_state *at) {
    const action_traits *traits = traits_of(request->action);
    access_effect effect = {.after = at->word, .gives_up = traits->gives_up};
    if (traits->gives_up && at->word == CSET_SEALED)
        return (access_effect){.fault = UNLOCKS_SEALED};
    if (traits->gives_up && !(at->holders.own >> traits->gives_up & 1))
        return (access_effect){.fault = UNLOCKS_UNHELD};
    if (traits->takes &&
        (is_lock_busy(traits, at) || (traits->compares && at->word != request->expect))) {
        assert(!may_wait(request->action));
        effect.takes = traits->gives_up; /* a failed upgrade keeps its share */
        return effect;
    }
    effect.changes = true;
    effect.takes = traits->takes;
    effect.answer = traits->event == EV_TRYLOCK;
    if (at->type == CSET_FIELD_VERSION_LOCK)
        effect.after = traits->seals ? CSET_SEALED : at->word + (traits->reverts ? -1 : 1);
    return effect;
}

/* The node that the thread now knows the field to refer to, which is what tells ABA later. */
static inline cset_word seen_by(cset_action asked, const access_effect *effect) {
    return traits_of(asked)->compares && !effect->changes ? 0 : effect->after;
}

/* For FREE and RETIRE. Retiring twice does harm only once a scheme frees twice, which the store
 * reports as DISPOSES_TWICE. */
static inline bool names_node(cset_word address, size_t node_count) {
    return is_allocated(address, node_count) && !offset_at(address);
}

static inline request_fault check_allocation(const cset_request *request, uint32_t *word_count) {
    bool keyed = request->action == CSET_DO_NEW_KEYED;
    uint64_t extra = keyed ? 0 : (uint64_t)request->value;
    uint64_t words = ((const cset_layout *)request->detail)->size / sizeof(cset_word) + extra;
    *word_count = (uint32_t)words;
    return extra > MAX_WORDS || words > MAX_WORDS    ? BAD_SIZE
           : keyed && !is_recordable(request->value) ? HUGE_KEY
                                                     : REQUEST_OK;
}

/* False if a trace cannot hold what the operation returns. */
static inline bool read_result(const cset_request *last, cset_result *result) {
    *result = (cset_result){last->expect, last->value};
    return (uint64_t)last->expect < CSET_RESULT_INTEGER || last->expect == CSET_RESULT_EMPTY ||
           (last->expect == CSET_RESULT_INTEGER && is_recordable(last->value));
}

#endif
