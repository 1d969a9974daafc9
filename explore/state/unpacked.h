/* How a state lies in memory while it is being stepped. Only this folder looks inside it.
 *
 * Whoever changes a part must say so, through change_node, change_note or `loaded`, because packing
 * takes each unchanged part from the pool without looking at it. */
#ifndef EXPLORE_STATE_UNPACKED_H
#define EXPLORE_STATE_UNPACKED_H

#include <string.h>

#include "engine/weak/weak.h"
#include "explore/state/footprint.h"
#include "explore/state/memo.h"
#include "explore/state/state.h"

enum { MAX_NODES = 8000, MAX_HEAP_WORDS = 60000, MAX_HELD = 64, HEADER_WORDS = 2 };

enum { NODE_KEYED = 1, NODE_PUBLISHED = 2, NODE_FREED = 4, NODE_STRUCTURE = 8 };

/* The thread that built the structure is gone, but may have left locks held. The node has this
 * flag, and a note of that kind has the lock_hold of each such lock. */
enum { NODE_LEFT_LOCKED = 16, NOTE_LEFT_LOCKED = 62 };

/* Nodes lie one after another in an array of words. */
typedef struct __attribute__((may_alias)) {
    cset_word key; /* in a pool, see serve.c */
    uint32_t word_count;
    uint16_t marks;
    uint8_t type, flags;
    cset_word words[];
} flat_node;

typedef struct __attribute__((may_alias)) {
    uint16_t node;
    uint16_t word : 15, shared : 1; /* in a block, its offset in half words */
} held_lock;

/* In the pool, the registers and then the held locks follow it. */
typedef struct __attribute__((may_alias)) {
    const position *at; /* NULL between operations */
    uint64_t results : 56;
    uint64_t id : 7;       /* only if the code asks for it */
    uint64_t has_turn : 1; /* see thread_with_turn */
    thread_status status;
    uint16_t own_node;
    uint8_t register_count, held_count;
} thread_head;

static inline const thread_head *pooled_thread(const search_context *context, pool_id thread) {
    return (const thread_head *)pool_words(&context->parts, thread);
}
/* From the root's on. */
static inline const uint16_t *pooled_registers(const thread_head *head) {
    return (const uint16_t *)(head + 1);
}
static inline const held_lock *pooled_locks(const thread_head *head) {
    return (const held_lock *)(pooled_registers(head) + head->register_count);
}

typedef struct {
    thread_head head;
    uint16_t registers[MAX_REGISTERS + 2]; /* node numbers; the first is always 0 */
    held_lock held[MAX_HELD];
} state_thread;

typedef struct {
    note *items;
    size_t count, capacity;
    uint64_t filter; /* has the note_bit of each, so that most that are absent need no search */
} note_store;
enum { WORDS_PER_NOTE = sizeof(note) / sizeof(uint64_t) };

/* Notes are packed in this order. */
static inline uint64_t note_rank(note_key key) {
    uint64_t rank;
    memcpy(&rank, &key, sizeof rank);
    return rank;
}

static inline uint64_t note_bit(note_key key) {
    key.thread = 0;
    return (uint64_t)1 << (note_rank(key) * 0x9e3779b97f4a7c15U >> 58);
}

static inline void notes_assign(note_store *self, const note *notes, size_t count) {
    uint64_t filter = 0;
    note *items = ARRAY_RESERVE(self, count);
    for (size_t i = 0; i < count; i++) {
        items[i] = notes[i];
        filter |= note_bit(notes[i].key);
    }
    self->count = count;
    self->filter = filter;
}

enum { NOT_LOADED = UINT32_MAX };

struct search_state {
    search_context *context;
    /* What each part was loaded from, or NOT_LOADED once it has changed. */
    pool_id loaded[PART_THREADS + MAX_SEARCH_THREADS + 1];
    pool_id loaded_notes[MAX_SEARCH_THREADS + 1]; /* by keeper */
    uint32_t node_count, word_count;
    uint32_t linked_nodes, linked_words; /* as loaded; they come first */
    pool_id history;
    note_store notes[MAX_SEARCH_THREADS + 1];     /* by keeper */
    uint64_t own_kinds;                           /* the watcher's, or 0 */
    state_thread threads[MAX_SEARCH_THREADS + 1]; /* the one past the state's runs alone */
    weak_memory weak;
    uint16_t weak_steps; /* only under a budget */
    /* Under a weak model, of the thread that is moving: */
    cset_request pending;
    weak_access access;
    choice_list choices;
    move_effects effects;
    move_footprint *touches; /* NULL, or where the move notes what it touches */
    bool is_trial;           /* a lone run: it ends with the first move that is ordered */
    uint32_t loaded_nodes, loaded_words; /* later ones are new */
    bool is_plain;
    cset_result result;
    const char *cutoff;

    learner learner;
    linearizability_monitor *linearizability;
    ARRAY(const transition *) beginnings;
    void *scratch; /* the watcher's */
    map symbols;
    memo renamed_threads, renamed_notes, collected, node_counts; /* see packing.h */
    uint64_t cases[PROPERTY_COUNT];

    uint16_t starts[MAX_NODES + 1];
    uint16_t names[MAX_NODES + 1], named[MAX_NODES + 1]; /* while packing: new by old, and back */
    cset_word words[MAX_HEAP_WORDS], packing[MAX_HEAP_WORDS];
};

static inline flat_node *node_in(const search_state *self, uint32_t node) {
    return (flat_node *)(self->words + self->starts[node]);
}

static inline flat_node *change_node(search_state *self, uint32_t node) {
    assert(node >= 1 && node <= self->node_count);
    self->effects.edits++;
    self->effects.old_edits += node <= self->loaded_nodes;
    self->loaded[PART_LOOSE] = NOT_LOADED;
    if (node <= self->linked_nodes)
        self->loaded[PART_LINKED] = NOT_LOADED;
    return node_in(self, node);
}

/* Whole nodes, for which there must be room. */
void state_add_nodes(search_state *self, const cset_word *words, size_t count);

/* The thread, from 1, whose part has the note; or 0 for PART_NOTES. */
static inline unsigned keeper_of(const search_state *self, note_key key) {
    return self->own_kinds >> key.kind & 1 ? key.thread : 0;
}

static inline unsigned part_of_keeper(const search_context *context, unsigned keeper) {
    return keeper ? PART_THREADS + context->threads + keeper - 1 : PART_NOTES;
}

static inline void change_note(search_state *self, note_key key) {
    self->effects.note_edits++;
    self->loaded_notes[keeper_of(self, key)] = NOT_LOADED;
}

static inline bool has_yet_to_invoke(const state_thread *thread) {
    return running_in(thread->head.status) && !thread->head.at;
}

static inline thread_status status_after_choice(const search_context *context, thread_status idle,
                                                unsigned menu_place) {
    return status_of(context->plans.items[plan_in(idle)].then, menu_place + 1);
}

static inline void add_invoke_to_history(search_state *self, unsigned thread, unsigned menu_place) {
    if (self->history)
        self->history = history_invoke(self->linearizability, self->history, thread, menu_place);
}

static inline void add_return_to_history(search_state *self, unsigned thread, cset_result result) {
    if (!self->history)
        return;
    self->cases[LINEARIZABILITY]++;
    self->history = history_return(self->linearizability, self->history, thread, result);
    if (!self->history)
        self->effects.violated |= PROPERTY_BIT(LINEARIZABILITY);
}

static inline cset_word value_of(const state_thread *thread, operand given) {
    return given.rest + (given.base ? address_of(thread->registers[given.base]) : 0);
}

static inline bool is_pooled(const search_state *self) {
    return self->context->start.reclaim == RECLAIM_REUSE;
}

/* A contract frees no node, but stamps its first word. The root is the contract's own. */
static inline bool is_stamped_retired(const search_state *self, uint32_t node) {
    return is_contract(self->context->start.reclaim) && node > 1 && node_in(self, node)->words[0];
}

/* A forgotten field holds FORGOTTEN plus its place at the time, or BEYOND_HORIZON; see state.c. */
#define FORGOTTEN (HEAP_BASE - 8)
#define BEYOND_HORIZON (FORGOTTEN + FIELD_PLACES)
static inline bool is_forgotten(cset_word word) {
    return (uint64_t)word - FORGOTTEN <= FIELD_PLACES;
}

#endif
