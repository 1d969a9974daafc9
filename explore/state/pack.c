/* The canonical form of a world. Nodes are numbered as a walk meets them: first from the root, then
 * from each thread. */
#include <string.h>

#include "explore/state/state_parts.h"

/* About how many nodes lie on a path besides those of keys: the root and sentinels. */
enum { ROOT_NODES = 3 };

typedef struct {
    search_state *of;
    uint32_t kept;  /* the nodes up to this one keep their numbers */
    uint32_t count; /* of nodes named */
    uint32_t written;
    bool renames;
    thread_order order;
} packer;

/* 0 if it has none yet. */
static uint32_t name_of(const packer *self, uint32_t node) {
    return node <= self->kept ? node : self->of->names[node];
}

static uint32_t give_name(packer *self, uint32_t node) {
    if (node <= self->kept)
        return node;
    if (!self->of->names[node]) {
        self->of->names[node] = (uint16_t)++self->count;
        self->of->named[self->count] = (uint16_t)node;
        self->renames |= node != self->count;
    }
    return self->of->names[node];
}

static cset_word renamed(packer *self, cset_word word) {
    return is_address(word) ? address_of(give_name(self, node_at(word))) + offset_at(word) : word;
}

static void forget(const packer *self, uint32_t number, field_place place, uint32_t depth) {
    const search_context *context = self->of->context;
    size_t horizon =
        context->horizon + (place == IN_LINKED_NODE ? context->all_keys.count + ROOT_NODES : 0);
    flat_node *node = node_in(self->of, number);
    forget_unread(self->of, number, place);
    for (uint32_t word = 0; depth >= horizon && word < node->word_count; word++)
        if (is_address(node->words[word]) && !name_of(self, node_at(node->words[word])))
            node->words[word] = BEYOND_HORIZON;
}

/* Writes the nodes named since the last call, and all that they lead to. */
static pool_id pack_nodes(packer *self, field_place place) {
    cset_word *end = self->of->packing;
    for (uint32_t depth = 1, depth_end = self->count; self->written < self->count;) {
        if (self->written == depth_end) {
            depth++;
            depth_end = self->count;
        }
        flat_node *from = node_in(self->of, self->of->named[++self->written]);
        if (self->of->context->horizon)
            forget(self, self->of->named[self->written], place, depth);
        flat_node *to = (flat_node *)end;
        uint32_t word_count = from->word_count;
        *to = *from;
        to->key = renamed(self, from->key);
        for (uint32_t word = 0; word < word_count; word++)
            to->words[word] = renamed(self, from->words[word]);
        end += HEADER_WORDS + word_count;
    }
    return pool_add(&self->of->context->parts, self->of->packing,
                    (size_t)(end - self->of->packing));
}

/* Loose nodes have no names yet, so they go by their keys. */
static uint64_t node_digest(const packer *self, uint32_t node) {
    uint32_t name = name_of(self, node);
    return name || !node ? name : ~(uint64_t)(uint32_t)node_in(self->of, node)->key;
}

/* Tells threads of equal status apart by what is the same in every run. */
static uint64_t thread_digest(const packer *self, unsigned number) {
    const state_thread *thread = &self->of->threads[number];
    uint64_t digest = thread->head.results + thread->head.held_count;
    if (!thread->head.at)
        return digest + node_digest(self, thread->head.own_node);
    for (unsigned i = 2; i <= thread->head.register_count; i++)
        digest = digest * 0x100000001b3U + node_digest(self, thread->registers[i]);
    return hash_fold(digest, thread->head.at->identity) +
           history_digest(self->of->context, self->of->history, number);
}

static bool comes_before(const packer *self, unsigned one, unsigned other) {
    thread_status first = self->of->threads[one].head.status;
    thread_status second = self->of->threads[other].head.status;
    if (first != second || !self->of->context->sorts_symmetric)
        return first > second;
    return thread_digest(self, one) < thread_digest(self, other);
}

/* Tells whether any changed places. */
static bool sort_threads(packer *self) {
    bool moved = false;
    uint8_t *order = self->order.from;
    for (unsigned thread = 0; thread < self->of->context->threads; thread++) {
        unsigned place = thread;
        for (; place > 0 && comes_before(self, thread, order[place - 1]); place--)
            order[place] = order[place - 1];
        order[place] = (uint8_t)thread;
        moved |= place != thread;
    }
    return moved;
}

static pool_id pack_loose(packer *self) {
    if (self->count == self->of->node_count)
        return 0;
    for (unsigned place = 0; place < self->of->context->threads; place++) {
        const state_thread *thread = &self->of->threads[self->order.from[place]];
        give_name(self, thread->head.own_node);
        for (unsigned i = 2; i <= thread->head.register_count; i++)
            give_name(self, thread->registers[i]);
    }
    return pack_nodes(self, IN_LOOSE_NODE);
}

/* A lock that is held for good goes with its node. */
static pool_id pack_thread(const packer *self, const state_thread *thread) {
    struct {
        thread_head head;
        uint16_t rest[MAX_REGISTERS + 2 * MAX_HELD + 8];
    } packed;
    packed.head = thread->head;
    packed.head.own_node = (uint16_t)name_of(self, thread->head.own_node);
    packed.head.held_count = 0;
    uint16_t *end = packed.rest;
    for (unsigned i = 1; i <= thread->head.register_count; i++)
        *end++ = (uint16_t)name_of(self, thread->registers[i]);
    for (unsigned i = 0; i < thread->head.held_count; i++) {
        held_lock lock = thread->held[i];
        if (!(lock.node = (uint16_t)name_of(self, lock.node)))
            continue;
        memcpy(end, &lock, sizeof lock);
        end += 2;
        packed.head.held_count++;
    }
    memset(end, 0, sizeof(uint64_t));
    size_t bytes = (size_t)((char *)end - (char *)&packed) + sizeof(uint64_t) - 1;
    return pool_add(&self->of->context->parts, &packed, bytes / sizeof(uint64_t));
}

static uint64_t rank_of(note_key key) {
    uint64_t rank;
    memcpy(&rank, &key, sizeof rank);
    return rank;
}

static pool_id pack_notes(const packer *self, unsigned keeper) {
    uint8_t places[MAX_SEARCH_THREADS + 2] = {0};
    for (unsigned place = 0; place < self->of->context->threads; place++)
        places[self->order.from[place] + 1] = (uint8_t)(place + 1);
    note *packed = (note *)self->of->packing;
    size_t count = 0;
    ARRAY_EACH(old, &self->of->notes) {
        if (keeper_of(self->of, old->key) != keeper)
            continue;
        note next = *old;
        next.key.thread = places[old->key.thread];
        next.key.node = (uint16_t)name_of(self, old->key.node);
        if (old->key.node && !next.key.node)
            continue;
        uint32_t target = is_address(old->value) ? name_of(self, node_at(old->value)) : 0;
        if (is_address(old->value))
            next.value = target ? address_of(target) + offset_at(old->value) : DROPPED_NODE;
        size_t place = count++;
        for (; place > 0 && rank_of(packed[place - 1].key) > rank_of(next.key); place--)
            packed[place] = packed[place - 1];
        packed[place] = next;
    }
    return pool_add(&self->of->context->parts, packed, count * sizeof(note) / sizeof(uint64_t));
}

static bool drops_unfreed(const packer *self) {
    for (uint32_t node = self->kept + 1; node <= self->of->node_count; node++)
        if (!self->of->names[node] && !(node_in(self->of, node)->flags & NODE_FREED))
            return true;
    return false;
}

void state_pack(search_state *self, pool_id *parts, thread_order *order) {
    packer job = {.of = self};
    bool intact = self->loaded[PART_LINKED] != NOT_LOADED;
    job.kept = job.count = job.written = intact ? self->linked_nodes : 0;
    for (uint32_t node = job.kept + 1; node <= self->node_count; node++)
        self->names[node] = 0;
    give_name(&job, 1);
    parts[PART_LINKED] = intact ? self->loaded[PART_LINKED] : pack_nodes(&job, IN_LINKED_NODE);
    bool reorders = sort_threads(&job);
    parts[PART_LOOSE] = pack_loose(&job);
    bool drops = job.count < self->node_count;

    for (unsigned place = 0; place < self->context->threads; place++) {
        const state_thread *thread = &self->threads[job.order.from[place]];
        pool_id part = self->loaded[PART_THREADS + job.order.from[place]];
        bool same = part != NOT_LOADED && !job.renames && !(drops && thread->head.held_count);
        parts[PART_THREADS + place] = same ? part : pack_thread(&job, thread);
    }
    parts[PART_HISTORY] =
        reorders ? history_reorder(self->judge, self->history, job.order.from) : self->history;
    for (unsigned place = 0; place <= parts_of_own_notes(self->context); place++) {
        unsigned keeper = place ? job.order.from[place - 1] + 1U : 0;
        pool_id part = self->loaded_notes[keeper];
        if (part == NOT_LOADED || job.renames || reorders || drops)
            part = self->notes.count ? pack_notes(&job, keeper) : 0;
        parts[part_of_keeper(self, place)] = part;
    }
    self->effects.leaked =
        drops && self->context->start.reclaim != RECLAIM_NEVER && drops_unfreed(&job);
    if (order)
        *order = job.order;
}
