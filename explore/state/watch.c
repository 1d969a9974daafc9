/* What a monitor sees of a world. */
#include "engine/sim/machine_parts.h"
#include "explore/state/state_parts.h"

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
        if (kept->key.kind == key.kind && kept->key.thread == key.thread &&
            kept->key.node == key.node && kept->key.index == key.index)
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

static void show(search_state *self, const state_thread *thread, observation *seen) {
    seen->what.thread = (uint32_t)(thread - self->threads) + 1;
    seen->wanted = self->context->watched;
    self->context->watcher->take(self->scratch, self, seen);
    self->effects.violated |= seen->violated & seen->wanted;
    for (property_set rest = seen->cases & seen->wanted; rest; rest &= rest - 1)
        self->cases[__builtin_ctzll(rest)]++;
}

void watch_event(search_state *self, const state_thread *thread, event what) {
    show(self, thread, &(observation){.what = what});
}

static symbol name_of_field(const state_request *job) {
    map_entry *known = map_put(&job->in->symbols, (uintptr_t)job->type << 15 ^ job->word);
    if (!known->pointer)
        known->pointer = (void *)field_name(job->type->field, job->word);
    return known->pointer;
}

static void describe_access(const state_request *job, observation *seen) {
    event *what = &seen->what;
    cset_action action = job->at->action;
    const cset_field *field = job->type->field;
    seen->word = job->word;
    seen->before = job->before;
    what->field = name_of_field(job);
    what->shared = action == CSET_DO_LOCK_SHARED || action == CSET_DO_UNLOCK_SHARED;
    what->ok = (what->kind == EV_CAS || what->kind == EV_TRYLOCK) && job->answer;
    if (action == CSET_DO_CAS) {
        what->value = field_value(field, value_of(job->thread, job->at->value));
        what->expect = field_value(field, value_of(job->thread, job->at->expect));
        what->seen = field_value(field, job->before);
    } else if (action < CSET_DO_LOCK) {
        what->value = field_value(field, node_in(job->in, job->node)->words[job->word]);
    }
}

void watch_request(const state_request *job) {
    cset_action action = job->at->action;
    cset_word value = job->at->value.rest;
    observation seen = {.what = {event_kind_of(action), .has_node = job->node, .node = job->node,
                                 .reclaim = job->at->reclaim}};
    if (seen.what.kind == EV_INVOKE) /* which stands for a request without an event */
        return;
    if (is_field_access(action))
        describe_access(job, &seen);
    else if (action == CSET_DO_NEW_KEYED)
        seen.what.key = (trace_value){VALUE_INTEGER, 0, value};
    else if (action == CSET_DO_END_MODIFY)
        seen.what.value = value == RESTART ? (trace_value){.kind = VALUE_RESTART}
                                           : (trace_value){VALUE_BOOLEAN, 0, value == DONE};
    show(job->in, job->thread, &seen);
}
