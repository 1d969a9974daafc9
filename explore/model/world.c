/* Making and loading a world. */
#include <string.h>

#include "explore/model/world_parts.h"

static void forget_loaded(world *self) {
    for (size_t part = 0; part < COUNT_OF(self->loaded); part++)
        self->loaded[part] = NOT_LOADED;
    for (size_t keeper = 0; keeper < COUNT_OF(self->loaded_notes); keeper++)
        self->loaded_notes[keeper] = NOT_LOADED;
}

world *world_new(model *rules) {
    world *self = reallocate(NULL, 1, sizeof *self);
    memset(self, 0, offsetof(world, starts));
    self->rules = rules;
    self->judge = historian_new(rules);
    ARRAY_RESIZE(&self->beginnings, rules->menu.count);
    if (rules->watcher)
        self->scratch = rules->watcher->open(&rules->start);
    forget_loaded(self);
    return self;
}

void world_rest(world *self) {
    learner_free(&self->pupil);
    historian_rest(self->judge);
}

void world_free(world *self) {
    if (!self)
        return;
    world_rest(self);
    if (self->scratch)
        self->rules->watcher->close(self->scratch);
    historian_free(self->judge);
    ARRAY_FREE(&self->beginnings);
    ARRAY_FREE(&self->notes);
    map_free(&self->symbols);
    free(self);
}

uint32_t world_allocate(world *self, const cset_layout *layout, uint64_t word_count) {
    unsigned type = type_number(&self->rules->types, layout);
    if (type == MOST_TYPES || self->node_count == MOST_NODES || word_count > INT16_MAX ||
        self->word_count + HEADER_WORDS + word_count > MOST_HEAP_WORDS) {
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
static bool import_nodes(world *self, const heap *memory, uint32_t root) {
    map names = {0};
    ARRAY(uint32_t) found = {0};
    ARRAY_PUSH(&found, root);
    map_put(&names, root)->number = 1;
    for (size_t i = 0; i < found.count; i++) {
        const heap_node *from = heap_node_at(memory, found.items[i]);
        if (!world_allocate(self, from->layout, from->word_count))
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

bool world_import(world *self, const machine *from) {
    forget_loaded(self);
    self->node_count = self->word_count = self->linked_nodes = self->linked_words = 0;
    self->notes.count = 0;
    self->effects = (move_effects){0};
    for (unsigned thread = 0; thread < self->rules->threads; thread++)
        self->threads[thread].head =
            (thread_head){.status = status_of(self->rules->first_plans[thread], 0)};
    self->threads[self->rules->threads].head.held_count = 0;
    self->history = 0;
    if (!import_nodes(self, machine_heap(from), node_at(machine_root(from))))
        return false;
    if (self->rules->tracks_history) {
        packed_state bare;
        world_pack(self, bare.parts, NULL);
        self->history = history_begin(self->judge, machine_setup(from), bare.parts[PART_LINKED]);
    }
    return true;
}

static void load_nodes(world *self, pool_id part) {
    size_t count = pool_count(&self->rules->parts, part);
    size_t end = self->word_count + count;
    memcpy(self->words + self->word_count, pool_words(&self->rules->parts, part),
           count * sizeof(cset_word));
    while (self->word_count < end) {
        self->starts[++self->node_count] = (uint16_t)self->word_count;
        self->word_count += HEADER_WORDS + node_in(self, self->node_count)->word_count;
    }
}

static void load_heap(world *self, const pool_id *parts) {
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

static void load_thread(model_thread *thread, const thread_head *head) {
    thread->head = *head;
    const uint16_t *registers = (const uint16_t *)(head + 1);
    for (unsigned number = 0; number < head->register_count; number++)
        thread->registers[number + 1] = registers[number];
    for (unsigned lock = 0; lock < head->held_count; lock++)
        memcpy(&thread->held[lock], registers + head->register_count + 2 * lock, sizeof(held_lock));
}

static void load_notes(world *self, const pool_id *parts) {
    const pool *kept = &self->rules->parts;
    unsigned keepers = 1 + parts_of_own_notes(self->rules);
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

void world_load(world *self, const pool_id *parts) {
    const pool *kept = &self->rules->parts;
    load_heap(self, parts);
    self->history = parts[PART_HISTORY];
    self->effects = (move_effects){0};
    load_notes(self, parts);
    for (unsigned thread = 0; thread < self->rules->threads; thread++) {
        pool_id part = parts[PART_THREADS + thread];
        if (self->loaded[PART_THREADS + thread] != part)
            load_thread(&self->threads[thread], (const thread_head *)pool_words(kept, part));
        self->loaded[PART_THREADS + thread] = part;
    }
    self->threads[self->rules->threads].head.held_count = 0;
}

thread_status packed_status(const model *rules, pool_id thread) {
    return ((const thread_head *)pool_words(&rules->parts, thread))->status;
}

const move_effects *world_effects(const world *self) {
    return &self->effects;
}

const char *world_trouble(const world *self) {
    return self->trouble;
}

uint64_t *world_cases(world *self) {
    return self->cases;
}

historian *world_historian(world *self) {
    return self->judge;
}

uint64_t world_results(const world *self) {
    uint64_t sum = 0;
    for (unsigned thread = 0; thread < self->rules->threads; thread++)
        sum += self->threads[thread].head.results;
    return sum;
}
