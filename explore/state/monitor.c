#include "explore/state/monitor.h"

#include <string.h>

#include "explore/state/unpacked.h"

uint32_t state_node_count(const search_state *self) {
    return self->node_count;
}

state_node state_node_at(const search_state *self, uint32_t node) {
    const flat_node *flat = node_in(self, node);
    return (state_node){self->context->types.types[flat->type]->layout,
                        flat->words,
                        flat->word_count,
                        flat->flags & NODE_KEYED,
                        flat->flags & NODE_PUBLISHED,
                        flat->flags & NODE_FREED,
                        flat->key};
}

uint32_t state_structure(const search_state *self) {
    uint32_t node = 1;
    while (node < self->node_count && !(node_in(self, node)->flags & NODE_STRUCTURE))
        node++;
    return node;
}

uint32_t state_thread_count(const search_state *self) {
    return self->context->threads;
}

operation state_operation(const search_state *self, uint32_t thread) {
    unsigned running = running_in(self->threads[thread - 1].head.status);
    return running ? self->context->menu.items[running - 1] : (operation){0};
}

const setup *state_setup(const search_state *self) {
    return &self->context->start;
}

const key_list *state_keys(const search_state *self) {
    return &self->context->all_keys;
}

bool state_may_cas(const search_state *self) {
    return self->context->may_cas;
}

unsigned state_marks(const search_state *self, uint32_t node) {
    return node_in(self, node)->marks;
}

void state_set_marks(search_state *self, uint32_t node, unsigned marks) {
    if (state_marks(self, node) != marks)
        change_node(self, node)->marks = (uint16_t)marks;
}

static note *find_note(const search_state *self, note_key key) {
    ARRAY_EACH(kept, &self->notes)
        if (memcmp(&kept->key, &key, sizeof key) == 0)
            return kept;
    return NULL;
}

cset_word state_note(const search_state *self, note_key key) {
    const note *found = find_note(self, key);
    return found ? found->value : 0;
}

void state_set_note(search_state *self, note_key key, cset_word value) {
    note *found = find_note(self, key);
    if (value == (found ? found->value : 0))
        return;
    change_note(self, key);
    if (found)
        *found = value ? (note){key, value} : self->notes.items[--self->notes.count];
    else if (self->notes.count < MAX_HEAP_WORDS * sizeof(cset_word) / sizeof(note))
        ARRAY_PUSH(&self->notes, (note){key, value});
}

const note *state_notes(const search_state *self, size_t *count) {
    *count = self->notes.count;
    return self->notes.items;
}

void state_forget(search_state *self, uint32_t thread, uint64_t kinds) {
    for (size_t i = self->notes.count; i-- > 0;) {
        note_key key = self->notes.items[i].key;
        if (key.thread == thread && key.kind < 64 && kinds >> key.kind & 1) {
            self->notes.items[i] = self->notes.items[--self->notes.count];
            change_note(self, key);
        }
    }
}
