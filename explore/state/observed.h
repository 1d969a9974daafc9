/* What a monitor may see of a state, and note in it. These are inline because a monitor calls them
 * many times for each event. */
#ifndef EXPLORE_STATE_OBSERVED_H
#define EXPLORE_STATE_OBSERVED_H

#include "explore/state/unpacked.h"

typedef struct {
    const cset_layout *layout;
    const cset_word *words;
    uint32_t word_count;
    bool has_key, published, freed;
    cset_key key;
    unsigned type; /* a number below MAX_TYPES that stands for the layout throughout a search */
} state_node;

static inline uint32_t state_node_count(const search_state *self) {
    return self->node_count;
}

static inline state_node state_node_at(const search_state *self, uint32_t node) {
    const flat_node *flat = node_in(self, node);
    return (state_node){self->context->types.types[flat->type]->layout,
                        flat->words,
                        flat->word_count,
                        flat->flags & NODE_KEYED,
                        flat->flags & NODE_PUBLISHED,
                        flat->flags & NODE_FREED,
                        flat->key,
                        flat->type};
}

/* The structure's own root: 1, unless a reclamation scheme has put a node of its own before it. */
static inline uint32_t state_structure(const search_state *self) {
    uint32_t node = 1;
    while (node < self->node_count && !(node_in(self, node)->flags & NODE_STRUCTURE))
        node++;
    return node;
}

static inline uint32_t state_thread_count(const search_state *self) {
    return self->context->threads;
}

/* From its invoke event to its return event, both included; otherwise the code is NULL. */
static inline operation state_operation(const search_state *self, uint32_t thread) {
    unsigned running = running_in(self->threads[thread - 1].head.status);
    return running ? self->context->menu.items[running - 1] : (operation){0};
}

/* For the algorithm and the heights. */
static inline const setup *state_setup(const search_state *self) {
    return &self->context->start;
}

/* Sorted: every key that the search can name. */
static inline const key_list *state_keys(const search_state *self) {
    return &self->context->all_keys;
}

/* False only if no execution has a CAS. */
static inline bool state_may_cas(const search_state *self) {
    return self->context->may_cas;
}

/* Sixteen bits on each node, zero at first. */
static inline unsigned state_marks(const search_state *self, uint32_t node) {
    return node_in(self, node)->marks;
}

static inline void state_set_marks(search_state *self, uint32_t node, unsigned marks) {
    if (state_marks(self, node) != marks)
        change_node(self, node)->marks = (uint16_t)marks;
}

static inline note *find_note(const note_store *notes, note_key key) {
    if (!(notes->filter & note_bit(key)))
        return NULL;
    for (size_t i = 0; i < notes->count; i++)
        if (note_rank(notes->items[i].key) == note_rank(key))
            return &notes->items[i];
    return NULL;
}

static inline cset_word state_note(const search_state *self, note_key key) {
    const note *found = find_note(&self->notes[keeper_of(self, key)], key);
    return found ? found->value : 0;
}

static ALWAYS_INLINE void state_set_note(search_state *self, note_key key, cset_word value) {
    note_store *notes = &self->notes[keeper_of(self, key)];
    note *found = find_note(notes, key);
    if (value == (found ? found->value : 0))
        return;
    change_note(self, key);
    notes->filter |= note_bit(key);
    if (found)
        *found = value ? (note){key, value} : notes->items[--notes->count];
    else if (notes->count < MAX_HEAP_WORDS / WORDS_PER_NOTE)
        ARRAY_PUSH(notes, (note){key, value});
}

/* A thread's notes of the monitor's `own_kinds`; or for 0, all the rest. They are in no order. A
 * note that is removed gives its place to the last. */
static inline const note_store *state_notes(const search_state *self, uint32_t keeper) {
    return &self->notes[keeper];
}

static inline void forget_among(search_state *self, unsigned keeper, uint32_t thread,
                                uint64_t kinds) {
    note_store *notes = &self->notes[keeper];
    for (size_t i = kinds ? notes->count : 0; i-- > 0;) {
        note_key key = notes->items[i].key;
        if (key.thread == thread && kinds >> key.kind & 1) {
            notes->items[i] = notes->items[--notes->count];
            change_note(self, key);
        }
    }
}

/* Removes the thread's notes of each kind whose bit is set. */
static inline void state_forget(search_state *self, uint32_t thread, uint64_t kinds) {
    forget_among(self, 0, thread, kinds & ~self->own_kinds);
    if (thread <= self->context->threads)
        forget_among(self, thread, thread, kinds & self->own_kinds);
}

#endif
