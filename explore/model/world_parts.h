/* The world's insides, for the files that implement world.h and monitor.h. */
#ifndef EXPLORE_MODEL_WORLD_PARTS_H
#define EXPLORE_MODEL_WORLD_PARTS_H

#include "explore/model/world.h"

enum { MOST_NODES = 8000, MOST_HEAP_WORDS = 60000, MOST_HELD = 64, HEADER_WORDS = 2 };

enum { NODE_KEYED = 1, NODE_PUBLISHED = 2, NODE_FREED = 4, NODE_STRUCTURE = 8 };

/* Nodes lie one after another in an array of words. */
typedef struct __attribute__((may_alias)) {
    cset_word key; /* see also reuse.c */
    uint32_t word_count;
    uint16_t marks;
    uint8_t type, flags;
    cset_word words[];
} flat_node;

typedef struct {
    uint16_t node;
    uint16_t word : 15, shared : 1;
} held_lock;

/* In the pool, the registers and then the held locks follow it. */
typedef struct __attribute__((may_alias)) {
    const position *at; /* NULL between operations */
    uint64_t results;
    thread_status status;
    uint16_t own_node;
    uint8_t register_count, held_count;
} thread_head;

typedef struct {
    thread_head head;
    uint16_t registers[MOST_REGISTERS + 2]; /* node numbers; the first is always 0 */
    held_lock held[MOST_HELD];
} model_thread;

enum { NOT_LOADED = UINT32_MAX };

struct world {
    model *rules;
    /* What each part was loaded from, or NOT_LOADED once it has changed. */
    pool_id loaded[PART_THREADS + MOST_SEARCH_THREADS + 1];
    pool_id loaded_notes[MOST_SEARCH_THREADS + 1]; /* by keeper */
    uint32_t node_count, word_count;
    uint32_t linked_nodes, linked_words; /* as loaded; they come first */
    pool_id history;
    ARRAY(note) notes;
    model_thread threads[MOST_SEARCH_THREADS + 1]; /* the one past the state's runs alone */
    move_effects effects;
    cset_result result;
    const char *trouble;

    learner pupil;
    historian *judge;
    ARRAY(const transition *) beginnings;
    void *scratch; /* the watcher's */
    map symbols;
    uint64_t cases[PROPERTY_COUNT];

    uint16_t starts[MOST_NODES + 1];
    uint16_t names[MOST_NODES + 1], named[MOST_NODES + 1]; /* while packing: new by old, and back */
    cset_word words[MOST_HEAP_WORDS], packing[MOST_HEAP_WORDS];
};

static inline flat_node *node_in(const world *self, uint32_t node) {
    return (flat_node *)(self->words + self->starts[node]);
}

static inline flat_node *change_node(world *self, uint32_t node) {
    self->loaded[PART_LOOSE] = NOT_LOADED;
    if (node <= self->linked_nodes)
        self->loaded[PART_LINKED] = NOT_LOADED;
    return node_in(self, node);
}

/* The thread, from 1, whose part has the note; or 0 for PART_NOTES. */
static inline unsigned keeper_of(const world *self, note_key key) {
    return self->rules->watcher ? key.thread : 0;
}

static inline unsigned part_of_keeper(const world *self, unsigned keeper) {
    return keeper ? PART_THREADS + self->rules->threads + keeper - 1 : PART_NOTES;
}

static inline void change_note(world *self, note_key key) {
    self->loaded_notes[keeper_of(self, key)] = NOT_LOADED;
}

static inline cset_word value_of(const model_thread *thread, operand given) {
    return given.rest + (given.base ? address_of(thread->registers[given.base]) : 0);
}

static inline bool world_holds(const world *self, cset_word address) {
    return is_address(address) &&
           ((uint64_t)(address - HEAP_BASE) >> NODE_SHIFT) - 1 < self->node_count;
}

static inline bool is_pooled(const world *self) {
    return self->rules->start.reclaim == RECLAIM_REUSE;
}

/* One request on its way to an answer. */
typedef struct {
    world *in;
    model_thread *thread;
    const position *at;
    uint32_t node, word;
    word_type *type;
    cset_word before, answer;
} model_request;

/* world.c. 0, with a trouble, if there is no room. */
uint32_t world_allocate(world *self, const cset_layout *layout, uint64_t word_count);

/* serve.c */
/* Finds the field that the request is for. False if there is none, or it may not be used. */
bool locate_field(model_request *job);
bool must_wait(const model_request *job);
/* The locks that the thread holds, as guards of a field of the node. */
discipline guards_held(const model_request *job, bool shared_too);
/* False on a fault or a trouble. A field has been located. */
bool serve_field(model_request *job);
bool serve_other(model_request *job);

/* reuse.c, for RECLAIM_REUSE */
void pool_node(world *self, uint32_t node);
uint32_t reuse_node(world *self, const cset_layout *layout, uint64_t word_count);
/* False if it is a cas that falls for ABA. */
bool note_seen(const model_request *job, cset_word value, bool swaps);
void forget_seen(world *self, const model_thread *thread);

/* forget.c. A forgotten field holds FORGOTTEN plus its place at the time, or BEYOND_HORIZON. */
#define FORGOTTEN (HEAP_BASE - 8)
#define BEYOND_HORIZON (FORGOTTEN + FIELD_PLACES)
static inline bool is_forgotten(cset_word word) {
    return (uint64_t)word - FORGOTTEN <= FIELD_PLACES;
}
void forget_unread(world *self, uint32_t number, field_place place);
/* For a request to a forgotten field. False, with a trouble, if it needs what was there. */
bool recall(model_request *job);

/* watch.c */
void watch_request(const model_request *job);
void watch_event(world *self, const model_thread *thread, event what);

#endif
