/* Making and loading a world. */
#include <string.h>

#include "explore/state/state_parts.h"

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
    self->judge = linearizability_monitor_new(context);
    ARRAY_RESIZE(&self->beginnings, context->menu.count);
    if (context->watcher)
        self->scratch = context->watcher->open(&context->start);
    forget_loaded(self);
    return self;
}

void state_rest(search_state *self) {
    learner_free(&self->learning);
    linearizability_monitor_rest(self->judge);
}

void state_free(search_state *self) {
    if (!self)
        return;
    state_rest(self);
    if (self->scratch)
        self->context->watcher->close(self->scratch);
    linearizability_monitor_free(self->judge);
    ARRAY_FREE(&self->beginnings);
    ARRAY_FREE(&self->notes);
    map_free(&self->symbols);
    free(self);
}

uint32_t state_allocate(search_state *self, const cset_layout *layout, uint64_t word_count) {
    unsigned type = type_number(&self->context->types, layout);
    if (type == MAX_TYPES || self->node_count == MAX_NODES || word_count > INT16_MAX ||
        self->word_count + HEADER_WORDS + word_count > MAX_HEAP_WORDS) {
        self->trouble = "the structure grows too large for an exhaustive search";
        return 0;
    }
    self->starts[++self->node_count] = (uint16_t)self->word_count;
    self->word_count += HEADER_WORDS + (uint32_t)word_count;
    flat_node *node = change_node(self, self->node_count);
    *node = (flat_node){.word_count = (uint32_t)word_count, .type = (uint8_t)type};
    memset(node->words, 0, word_count * sizeof(cset_word));
    return self->node_count;
}

/* Numbers them afresh from the root, which leaves out garbage. */
static bool import_nodes(search_state *self, const heap *memory, uint32_t root) {
    map names = {0};
    ARRAY(uint32_t) found = {0};
    ARRAY_PUSH(&found, root);
    map_put(&names, root)->number = 1;
    for (size_t i = 0; i < found.count; i++) {
        const heap_node *from = heap_node_at(memory, found.items[i]);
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
            (thread_head){.status = status_of(self->context->first_plans[thread], 0)};
    self->threads[self->context->threads].head.held_count = 0;
    self->history = 0;
    if (!import_nodes(self, machine_heap(from), node_at(machine_root(from))))
        return false;
    if (self->context->tracks_history) {
        packed_state bare;
        state_pack(self, bare.parts, NULL);
        self->history = history_begin(self->judge, machine_setup(from), bare.parts[PART_LINKED]);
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
    self->history = parts[PART_HISTORY];
    self->effects = (move_effects){0};
    load_notes(self, parts);
    for (unsigned thread = 0; thread < self->context->threads; thread++) {
        pool_id part = parts[PART_THREADS + thread];
        if (self->loaded[PART_THREADS + thread] != part)
            load_thread(&self->threads[thread], (const thread_head *)pool_words(kept, part));
        self->loaded[PART_THREADS + thread] = part;
    }
    self->threads[self->context->threads].head.held_count = 0;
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

const move_effects *state_effects(const search_state *self) {
    return &self->effects;
}

const char *state_trouble(const search_state *self) {
    return self->trouble;
}

uint64_t *state_cases(search_state *self) {
    return self->cases;
}

linearizability_monitor *state_historian(search_state *self) {
    return self->judge;
}

uint64_t state_results(const search_state *self) {
    uint64_t sum = 0;
    for (unsigned thread = 0; thread < self->context->threads; thread++)
        sum += self->threads[thread].head.results;
    return sum;
}
