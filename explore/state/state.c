/* Making and loading states.
 *
 * The search keeps millions of states and steps one at a time. So a state has two forms. Unpacked,
 * it is a small heap and an array of threads, which moves change in place. Packed, it is a few
 * numbers, one for each part: the linked nodes, the loose ones, the history, and each thread. Each
 * distinct part is kept once, in the pool, so most states cost only their numbers. See packing.c.
 */
#include "explore/state/state.h"

#include <string.h>

#include "explore/state/observed.h"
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
    self->is_plain = context->start.algorithm->plain;
    self->linearizability = linearizability_monitor_new(context);
    ARRAY_RESIZE(&self->beginnings, context->menu.count);
    if (context->watcher) {
        self->scratch = context->watcher->open(&context->start);
        self->own_kinds = context->watcher->own_kinds;
    }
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
    for (size_t keeper = 0; keeper < COUNT_OF(self->notes); keeper++)
        ARRAY_FREE(&self->notes[keeper]);
    memo_free(&self->renamed_threads);
    memo_free(&self->renamed_notes);
    memo_free(&self->collected);
    memo_free(&self->node_counts);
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
    self->context->has_left_locks = true;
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
    for (size_t keeper = 0; keeper < COUNT_OF(self->notes); keeper++)
        self->notes[keeper].count = 0;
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

static void append_nodes(search_state *self, const void *words, size_t count) {
    uint32_t next = self->word_count, node_count = self->node_count;
    size_t end = next + count;
    assert(end <= MAX_HEAP_WORDS);
    memcpy(self->words + next, words, count * sizeof(cset_word));
    while (next < end) {
        self->starts[++node_count] = (uint16_t)next;
        next +=
            HEADER_WORDS +
            ((const flat_node *)((const cset_word *)words + next - self->word_count))->word_count;
    }
    assert(next == end && node_count <= MAX_NODES);
    self->word_count = next;
    self->node_count = node_count;
}

void state_add_nodes(search_state *self, const cset_word *words, size_t count) {
    append_nodes(self, words, count);
    change_node(self, self->node_count);
}

static void load_nodes(search_state *self, pool_id part) {
    append_nodes(self, pool_words(&self->context->parts, part),
                 pool_count(&self->context->parts, part));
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
    for (unsigned number = 0; number < head->register_count; number++)
        thread->registers[number + 1] = pooled_registers(head)[number];
    for (unsigned lock = 0; lock < head->held_count; lock++)
        thread->held[lock] = pooled_locks(head)[lock];
}

static void load_notes(search_state *self, const pool_id *parts) {
    const pool *kept = &self->context->parts;
    for (unsigned keeper = 0; keeper <= parts_of_own_notes(self->context); keeper++) {
        pool_id part = parts[part_of_keeper(self->context, keeper)];
        if (self->loaded_notes[keeper] == part)
            continue;
        self->loaded_notes[keeper] = part;
        notes_assign(&self->notes[keeper], (const note *)pool_words(kept, part),
                     pool_count(kept, part) / WORDS_PER_NOTE);
    }
}

void state_load(search_state *self, const pool_id *parts) {
    load_heap(self, parts);
    self->loaded_nodes = self->node_count;
    self->loaded_words = self->word_count;
    self->history = parts[PART_HISTORY];
    self->effects = (move_effects){0};
    load_notes(self, parts);
    for (unsigned thread = 0; thread < self->context->threads; thread++) {
        pool_id part = parts[PART_THREADS + thread];
        if (self->loaded[PART_THREADS + thread] != part)
            load_thread(&self->threads[thread], pooled_thread(self->context, part));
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
    return pooled_thread(context, thread)->status;
}

unsigned thread_with_turn(const search_context *context, const pool_id *parts) {
    for (unsigned thread = 0; context->moves_weak_accesses && thread < context->threads; thread++)
        if (pooled_thread(context, parts[PART_THREADS + thread])->has_turn)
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
