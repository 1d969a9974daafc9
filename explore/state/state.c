/* Loading and packing states.
 *
 * The search keeps millions of states and steps one at a time. So a state has two forms. Unpacked,
 * it is a small heap and an array of threads, which moves change in place. Packed, it is a few
 * numbers, one for each part: the linked nodes, the loose ones, the history, and each thread. Each
 * distinct part is kept once, in the pool, so most states cost only their numbers.
 *
 * Packing is canonical: two states that can do the same things should pack alike. Nodes are
 * numbered as a walk meets them, first from the root and then from each thread, so it does not
 * matter who allocated first. What the walk does not meet is garbage, and is dropped. Threads are
 * sorted by the work that they have left, so it does not matter which of two equal threads is A.
 *
 * Where operations never run out, packing can also forget what seems not to matter, and leave a
 * word in its place that says why it is gone. Until such a word is read, every move is exact. */
#include "explore/state/state.h"

#include <string.h>

#include "explore/state/results.h"
#include "explore/state/weak_part.h"

static void forget_loaded(search_state *self) {
    for (size_t part = 0; part < COUNT_OF(self->loaded); part++)
        self->loaded[part] = NOT_LOADED;
    for (size_t keeper = 0; keeper < COUNT_OF(self->loaded_notes); keeper++)
        self->loaded_notes[keeper] = NOT_LOADED;
}

search_state *state_new(search_context *context) {
    search_state *self = reallocate(NULL, 1, sizeof *self);
    memset(self, 0, offsetof(search_state, starts));
    self->context = context;
    self->linearizability = linearizability_monitor_new(context);
    ARRAY_RESIZE(&self->beginnings, context->menu.count);
    if (context->watcher)
        self->scratch = context->watcher->open(&context->start);
    forget_loaded(self);
    return self;
}

void state_rest(search_state *self) {
    learner_free(&self->learner);
    linearizability_monitor_rest(self->linearizability);
}

void state_free(search_state *self) {
    if (!self)
        return;
    state_rest(self);
    if (self->scratch)
        self->context->watcher->close(self->scratch);
    linearizability_monitor_free(self->linearizability);
    ARRAY_FREE(&self->beginnings);
    ARRAY_FREE(&self->notes);
    ARRAY_FREE(&self->choices);
    weak_memory_free(&self->weak);
    map_free(&self->symbols);
    free(self);
}

uint32_t state_allocate(search_state *self, const cset_layout *layout, uint64_t word_count) {
    unsigned type = type_number(&self->context->types, layout);
    if (type == MAX_TYPES || self->node_count == MAX_NODES ||
        word_count > INT16_MAX / (self->context->start.algorithm->plain ? 2 : 1) ||
        self->word_count + HEADER_WORDS + word_count > MAX_HEAP_WORDS) {
        self->cutoff = "the structure grows too large for an exhaustive search";
        return 0;
    }
    self->starts[++self->node_count] = (uint16_t)self->word_count;
    self->word_count += HEADER_WORDS + (uint32_t)word_count;
    flat_node *node = change_node(self, self->node_count);
    *node = (flat_node){.word_count = (uint32_t)word_count, .type = (uint8_t)type};
    memset(node->words, 0, word_count * sizeof(cset_word));
    return self->node_count;
}

/* A sealed lock's version says that it is taken. */
static void import_lock(search_state *self, const map *names, cset_word address, lock_hold hold) {
    const map_entry *name = map_find(names, node_at(address));
    if (!name)
        return;
    flat_node *node = node_in(self, (uint32_t)name->number);
    bool plain = self->context->start.algorithm->plain;
    if (!plain && node->words[word_at(address)] == CSET_SEALED)
        return;
    node->flags |= NODE_LEFT_LOCKED;
    uint32_t word = plain ? offset_at(address) / sizeof(uint32_t) : word_at(address);
    state_set_note(self, (note_key){0, NOTE_LEFT_LOCKED, (uint16_t)name->number, word}, hold);
}

static void import_locks(search_state *self, const map *names, const shared_memory *from) {
    MAP_EACH(writer, &from->writers)
        import_lock(self, names, (cset_word)writer->key, HOLD_EXCLUSIVE);
    ARRAY_EACH(reader, &from->readers)
        import_lock(self, names, reader->address, HOLD_SHARED);
}

/* Numbers them afresh from the root, which leaves out garbage. */
static bool import_nodes(search_state *self, const shared_memory *memory, uint32_t root) {
    map names = {0};
    ARRAY(uint32_t) found = {0};
    ARRAY_PUSH(&found, root);
    map_put(&names, root)->number = 1;
    for (size_t i = 0; i < found.count; i++) {
        const heap_node *from = heap_node_at(&memory->heap, found.items[i]);
        if (!state_allocate(self, from->layout, from->word_count))
            break;
        flat_node *node = node_in(self, self->node_count);
        node->key = from->key;
        node->flags = (from->has_key ? NODE_KEYED : 0) | (from->published ? NODE_PUBLISHED : 0) |
                      (from->freed ? NODE_FREED : 0) | (found.items[i] == 1 ? NODE_STRUCTURE : 0);
        for (uint32_t word = 0; word < from->word_count; word++) {
            cset_word value = node->words[word] = from->words[word];
            if (!is_address(value))
                continue;
            map_entry *name = map_put(&names, node_at(value));
            if (!name->number) {
                ARRAY_PUSH(&found, node_at(value));
                name->number = found.count;
            }
            node->words[word] = address_of((uint32_t)name->number) + offset_at(value);
        }
    }
    bool whole = self->node_count == found.count;
    if (whole)
        import_locks(self, &names, memory);
    ARRAY_FREE(&found);
    map_free(&names);
    return whole;
}

bool state_import(search_state *self, const machine *from) {
    forget_loaded(self);
    self->node_count = self->word_count = self->linked_nodes = self->linked_words = 0;
    self->notes.count = 0;
    self->effects = (move_effects){0};
    for (unsigned thread = 0; thread < self->context->threads; thread++)
        self->threads[thread].head =
            (thread_head){.id = asks_thread_id(self->context->start.algorithm)
                                    ? setup_thread_id(&self->context->start, thread + 1)
                                    : 0,
                          .status = status_of(self->context->first_plans[thread], 0)};
    self->threads[self->context->threads].head = (thread_head){0};
    self->history = 0;
    if (is_weak(self->context))
        weak_part_load(self, 0);
    if (self->context->outcomes)
        results_begin(self);
    if (!import_nodes(self, machine_memory(from), node_at(machine_root(from))))
        return false;
    if (self->context->tracks_history) {
        packed_state bare;
        state_pack(self, bare.parts, NULL);
        self->history =
            history_begin(self->linearizability, machine_setup(from), bare.parts[PART_LINKED]);
    }
    return true;
}

static void load_nodes(search_state *self, pool_id part) {
    size_t count = pool_count(&self->context->parts, part);
    size_t end = self->word_count + count;
    memcpy(self->words + self->word_count, pool_words(&self->context->parts, part),
           count * sizeof(cset_word));
    while (self->word_count < end) {
        self->starts[++self->node_count] = (uint16_t)self->word_count;
        self->word_count += HEADER_WORDS + node_in(self, self->node_count)->word_count;
    }
    assert(self->word_count == end && end <= MAX_HEAP_WORDS && self->node_count <= MAX_NODES);
}

static void load_heap(search_state *self, const pool_id *parts) {
    if (self->loaded[PART_LINKED] != parts[PART_LINKED]) {
        self->node_count = self->word_count = 0;
        load_nodes(self, self->loaded[PART_LINKED] = parts[PART_LINKED]);
        self->linked_nodes = self->node_count;
        self->linked_words = self->word_count;
    } else if (self->loaded[PART_LOOSE] == parts[PART_LOOSE]) {
        return;
    }
    self->node_count = self->linked_nodes;
    self->word_count = self->linked_words;
    if ((self->loaded[PART_LOOSE] = parts[PART_LOOSE]))
        load_nodes(self, parts[PART_LOOSE]);
}

static void load_thread(state_thread *thread, const thread_head *head) {
    thread->head = *head;
    const uint16_t *registers = (const uint16_t *)(head + 1);
    for (unsigned number = 0; number < head->register_count; number++)
        thread->registers[number + 1] = registers[number];
    for (unsigned lock = 0; lock < head->held_count; lock++)
        memcpy(&thread->held[lock], registers + head->register_count + 2 * lock, sizeof(held_lock));
}

static void load_notes(search_state *self, const pool_id *parts) {
    const pool *kept = &self->context->parts;
    unsigned keepers = 1 + parts_of_own_notes(self->context);
    bool same = true;
    for (unsigned keeper = 0; keeper < keepers; keeper++)
        same &= self->loaded_notes[keeper] == parts[part_of_keeper(self, keeper)];
    if (same)
        return;
    self->notes.count = 0;
    for (unsigned keeper = 0; keeper < keepers; keeper++) {
        pool_id part = self->loaded_notes[keeper] = parts[part_of_keeper(self, keeper)];
        size_t count = pool_count(kept, part) * sizeof(uint64_t) / sizeof(note);
        ARRAY_RESERVE(&self->notes, self->notes.count + count);
        memcpy(self->notes.items + self->notes.count, pool_words(kept, part), count * sizeof(note));
        self->notes.count += count;
    }
}

void state_load(search_state *self, const pool_id *parts) {
    const pool *kept = &self->context->parts;
    load_heap(self, parts);
    self->loaded_nodes = self->node_count;
    self->history = parts[PART_HISTORY];
    self->effects = (move_effects){0};
    load_notes(self, parts);
    for (unsigned thread = 0; thread < self->context->threads; thread++) {
        pool_id part = parts[PART_THREADS + thread];
        if (self->loaded[PART_THREADS + thread] != part)
            load_thread(&self->threads[thread], (const thread_head *)pool_words(kept, part));
        self->loaded[PART_THREADS + thread] = part;
    }
    self->threads[self->context->threads].head = (thread_head){0};
    if (is_weak(self->context))
        weak_part_load(self, parts[PART_THREADS + self->context->threads]);
}

void state_load_idle(search_state *self, pool_id linked) {
    packed_state idle = {{[PART_LINKED] = linked}};
    for (unsigned thread = 0; thread < self->context->threads; thread++)
        idle.parts[PART_THREADS + thread] = pool_add(&self->context->parts, &(thread_head){0},
                                                     sizeof(thread_head) / sizeof(uint64_t));
    state_load(self, idle.parts);
}

thread_status packed_status(const search_context *context, pool_id thread) {
    return ((const thread_head *)pool_words(&context->parts, thread))->status;
}

unsigned thread_with_turn(const search_context *context, const pool_id *parts) {
    for (unsigned thread = 0; context->moves_weak_accesses && thread < context->threads; thread++)
        if (((const thread_head *)pool_words(&context->parts, parts[PART_THREADS + thread]))
                ->has_turn)
            return thread;
    return MAX_SEARCH_THREADS;
}

cset_request state_request_of(const search_state *self, unsigned thread) {
    state_thread *asking = (state_thread *)&self->threads[thread];
    return request_of(&(state_request){.thread = asking, .at = asking->head.at});
}

bool state_links_retired(const search_state *self) {
    for (uint32_t node = 1; node <= self->linked_nodes; node++)
        if (is_stamped_retired(self, node))
            return true;
    return false;
}

cset_result state_result(const search_state *self) {
    return self->result;
}

const move_effects *state_effects(const search_state *self) {
    return &self->effects;
}

const char *state_cutoff(const search_state *self) {
    return self->cutoff;
}

uint64_t *state_cases(search_state *self) {
    return self->cases;
}

uint64_t state_results(const search_state *self) {
    uint64_t sum = 0;
    for (unsigned thread = 0; thread < self->context->threads; thread++)
        sum += self->threads[thread].head.results;
    return sum;
}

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

static void forget_unread(search_state *self, uint32_t number, field_place place) {
    flat_node *node = change_node(self, number);
    node_type *type = self->context->types.types[node->type];
    uint32_t count = self->context->start.algorithm->plain ? type->fixed_words : node->word_count;
    for (uint32_t word = 0; node->flags & NODE_PUBLISHED && word < count; word++)
        if (!type_of_word(type, word)->is_read[place] && !is_forgotten(node->words[word]))
            node->words[word] = FORGOTTEN + place;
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
static cset_word *write_nodes(packer *self, field_place place, cset_word *end) {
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
    return end;
}

static packing_names names_so_far(const packer *self) {
    return (packing_names){self->kept, &self->order};
}

static pool_id pack_nodes(packer *self, field_place place) {
    cset_word *end = write_nodes(self, place, self->of->packing);
    bool has_roots = place == IN_LOOSE_NODE && is_weak(self->of->context);
    for (uint32_t root; has_roots && (root = weak_part_root(self->of, names_so_far(self)));) {
        give_name(self, root);
        end = write_nodes(self, place, end);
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
    uint64_t digest =
        (uint64_t)thread->head.results + ((uint64_t)thread->head.id << 8) + thread->head.held_count;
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
    assert(thread->head.register_count <= MAX_REGISTERS && thread->head.held_count <= MAX_HELD);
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
        if (!self->of->names[node] && !(node_in(self->of, node)->flags & NODE_FREED) &&
            !is_stamped_retired(self->of, node))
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
    assert(job.count <= self->node_count && job.written == job.count);
    bool drops = job.count < self->node_count;

    for (unsigned place = 0; place < self->context->threads; place++) {
        const state_thread *thread = &self->threads[job.order.from[place]];
        pool_id part = self->loaded[PART_THREADS + job.order.from[place]];
        bool same = part != NOT_LOADED && !job.renames && !(drops && thread->head.held_count);
        parts[PART_THREADS + place] = same ? part : pack_thread(&job, thread);
    }
    parts[PART_HISTORY] =
        reorders ? history_reorder(self->linearizability, self->history, job.order.from)
                 : self->history;
    for (unsigned place = 0; place <= parts_of_own_notes(self->context); place++) {
        unsigned keeper = place ? job.order.from[place - 1] + 1U : 0;
        pool_id part = self->loaded_notes[keeper];
        if (part == NOT_LOADED || job.renames || reorders || drops)
            part = self->notes.count ? pack_notes(&job, keeper) : 0;
        parts[part_of_keeper(self, place)] = part;
    }
    if (is_weak(self->context))
        parts[PART_THREADS + self->context->threads] = weak_part_pack(self, names_so_far(&job));
    self->effects.leaked =
        drops && setup_forbids_leaks(&self->context->start) && drops_unfreed(&job);
    if (order)
        *order = job.order;
}
