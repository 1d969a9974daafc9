/* A treap of the keys that were ever linked.
 *
 * SP7 asks: has some key between 10 and 40 been linked, with no update on it, since event 500? Each
 * entry knows since when its key has been idle, and the least such time in its subtree. A subtree
 * whose least time is after 500 holds no answer, so the search skips it.
 *
 * That least time is only a lower bound. An update raises its own entry's time and leaves the tree
 * alone; a search that enters a subtree in vain corrects the bound on its way out. */
#include "sp_audit/image/keys.h"

#include <assert.h>

#define UNLINKED UINT64_MAX

static key_entry *entry_at(const key_index *self, uint32_t ref) {
    return &self->entries.items[ref - 1];
}

static uint32_t entry_for(key_index *self, int64_t key) {
    map_entry *found = map_put(&self->entry_of_key, (uint64_t)key);
    if (!found->number && self->spare) {
        found->number = self->spare;
        self->spare = entry_at(self, self->spare)->child[0];
        *entry_at(self, (uint32_t)found->number) = (key_entry){.key = key};
    } else if (!found->number) {
        ARRAY_PUSH(&self->entries, (key_entry){.key = key});
        found->number = self->entries.count;
    }
    return (uint32_t)found->number;
}

static void summarize(const key_index *self, key_entry *entry) {
    entry->least_idle_since = entry->holder ? entry->idle_since : UNLINKED;
    for (size_t side = 0; side < 2; side++)
        if (entry->child[side] &&
            entry_at(self, entry->child[side])->least_idle_since < entry->least_idle_since)
            entry->least_idle_since = entry_at(self, entry->child[side])->least_idle_since;
}

/* Adds `changed` to the subtree if it is missing, and gives the subtree's new top. */
static uint32_t insert_or_update(key_index *self, uint32_t top, uint32_t changed) {
    if (!top || top == changed) {
        summarize(self, entry_at(self, changed));
        return changed;
    }
    key_entry *parent = entry_at(self, top);
    bool side = entry_at(self, changed)->key > parent->key;
    uint32_t below = parent->child[side] = insert_or_update(self, parent->child[side], changed);
    if (below != changed || hash_word(below) < hash_word(top)) {
        summarize(self, parent);
        return top;
    }
    key_entry *risen = entry_at(self, below);
    parent->child[side] = risen->child[!side];
    risen->child[!side] = top;
    summarize(self, parent);
    summarize(self, risen);
    return below;
}

static void refresh(key_index *self, uint32_t ref) {
    key_entry *entry = entry_at(self, ref);
    if (entry->holder && (!entry->in_tree || entry->least_idle_since > entry->idle_since))
        self->top = insert_or_update(self, self->top, ref);
    entry->in_tree = true;
}

/* Records that the key was linked or unlinked. A query only goes back to the invoke of an active
 * update, so while there is none the time need not be kept. */
static void flip(key_index *self, uint32_t ref, uint64_t now) {
    key_entry *entry = entry_at(self, ref);
    if (self->updates && !entry->updates) {
        ARRAY_PUSH(&self->flips, (key_flip){now, entry->last_flip});
        entry->last_flip = (uint32_t)self->flips.count;
    }
    refresh(self, ref);
}

static void link_key(key_index *self, int64_t key, node_ref node, uint64_t now) {
    if (!self->spare_holder) {
        ARRAY_PUSH(&self->holders, (key_holder){0});
        self->spare_holder = (uint32_t)self->holders.count;
    }
    uint32_t ref = entry_for(self, key);
    key_holder *holder = &self->holders.items[self->spare_holder - 1];
    uint32_t others = entry_at(self, ref)->holder;
    entry_at(self, ref)->holder = self->spare_holder;
    self->spare_holder = holder->next;
    *holder = (key_holder){node, others};
    if (!others)
        flip(self, ref, now);
}

static void unlink_key(key_index *self, int64_t key, node_ref node, uint64_t now) {
    uint32_t ref = entry_for(self, key);
    uint32_t *link = &entry_at(self, ref)->holder;
    while (self->holders.items[*link - 1].node != node)
        link = &self->holders.items[*link - 1].next;
    uint32_t freed = *link;
    *link = self->holders.items[freed - 1].next;
    self->holders.items[freed - 1].next = self->spare_holder;
    self->spare_holder = freed;
    if (!entry_at(self, ref)->holder)
        flip(self, ref, now);
}

static void each_key(key_index *self, const image *memory, node_ref node, uint64_t now,
                     void (*change)(key_index *, int64_t, node_ref, uint64_t)) {
    if (image_node_at(memory, node)->has_key)
        change(self, image_node_at(memory, node)->key, node, now);
    if (memory->shape && memory->shape->key_slots)
        FIELD_EACH(field, memory, node)
            if (field->meaning.role == ROLE_SLOT && shape_is_key(memory->shape, field->value))
                change(self, field->value.number, node, now);
}

static void follow_rewrite(key_index *self, const image *memory, const image_field *field,
                           uint64_t now) {
    const image_node *node = image_node_at(memory, field->node);
    if (!node->linked)
        return;
    if (field->meaning.role == ROLE_SLOT) {
        if (shape_is_key(memory->shape, field->value))
            link_key(self, field->value.number, field->node, now);
        if (shape_is_key(memory->shape, memory->replaced))
            unlink_key(self, memory->replaced.number, field->node, now);
    } else if (field->meaning.role == ROLE_KEY && node->key != memory->former_key) {
        link_key(self, node->key, field->node, now);
        unlink_key(self, memory->former_key, field->node, now);
    }
}

/* Links come first, so that a key which passes to a copy is never unlinked. */
void keys_follow(key_index *self, const image *memory, field_ref written, uint64_t now) {
    ARRAY_EACH(gained, &memory->gained)
        each_key(self, memory, *gained, now, link_key);
    if (written)
        follow_rewrite(self, memory, image_field_at(memory, written), now);
    ARRAY_EACH(lost, &memory->lost)
        each_key(self, memory, *lost, now, unlink_key);
}

void keys_begin_update(key_index *self, int64_t key) {
    uint32_t ref = entry_for(self, key);
    self->updates++;
    entry_at(self, ref)->updates++;
}

void keys_end_update(key_index *self, int64_t key, uint64_t now) {
    uint32_t ref = entry_for(self, key);
    assert(entry_at(self, ref)->updates);
    self->updates--;
    entry_at(self, ref)->updates--;
    entry_at(self, ref)->idle_since = now + 1;
    /* A key that no node ever had cannot be steady across now, so nothing of it is needed. */
    if (!entry_at(self, ref)->in_tree && !entry_at(self, ref)->updates) {
        map_remove(&self->entry_of_key, (uint64_t)key);
        entry_at(self, ref)->child[0] = self->spare;
        self->spare = ref;
    }
}

const key_entry *keys_find(const key_index *self, int64_t key) {
    const map_entry *found = map_find(&self->entry_of_key, (uint64_t)key);
    return found ? entry_at(self, (uint32_t)found->number) : NULL;
}

uint32_t keys_height(const key_index *self, const image *memory, const key_entry *entry) {
    uint32_t tallest = 0;
    HOLDER_EACH(holder, self, entry)
        if (image_node_at(memory, holder->node)->height > tallest)
            tallest = image_node_at(memory, holder->node)->height;
    return tallest;
}

static const key_entry *largest_below(const key_index *self, uint32_t top, int64_t key) {
    if (!top || entry_at(self, top)->least_idle_since == UNLINKED)
        return NULL;
    key_entry *entry = entry_at(self, top);
    if (entry->key < key) {
        const key_entry *larger = largest_below(self, entry->child[1], key);
        if (larger || entry->holder)
            return larger ? larger : entry;
    }
    const key_entry *smaller = largest_below(self, entry->child[0], key);
    if (!smaller)
        summarize(self, entry);
    return smaller;
}

const key_entry *keys_below(const key_index *self, int64_t key) {
    return largest_below(self, self->top, key);
}

/* Of a key that is linked now, and on which no update has been active since then. */
static bool was_linked(const key_index *self, const key_entry *entry, uint64_t then) {
    bool linked = true;
    for (uint32_t at = entry->last_flip; at && self->flips.items[at - 1].time > then;
         at = self->flips.items[at - 1].earlier)
        linked = !linked;
    return linked;
}

static bool is_steady(const key_index *self, const key_entry *entry, const steady_query *query) {
    return entry->holder && !entry->updates && entry->idle_since <= query->since &&
           was_linked(self, entry, query->since) &&
           (!query->height || keys_height(self, query->memory, entry) >= query->height);
}

/* Any key will do, so it takes the topmost: the top of the tree stays in the cache. */
static const key_entry *any_steady(const key_index *self, uint32_t top, const steady_query *query) {
    if (!top || entry_at(self, top)->least_idle_since > query->since)
        return NULL;
    key_entry *entry = entry_at(self, top);
    bool above_one = entry->key > query->one || entry->key > query->other;
    bool below_one = entry->key < query->one || entry->key < query->other;
    if (above_one && below_one && is_steady(self, entry, query))
        return entry;
    const key_entry *found = above_one ? any_steady(self, entry->child[0], query) : NULL;
    if (!found && below_one)
        found = any_steady(self, entry->child[1], query);
    if (!found)
        summarize(self, entry);
    return found;
}

const key_entry *keys_steady_between(const key_index *self, steady_query query) {
    return any_steady(self, self->top, &query);
}

void keys_free(key_index *self) {
    ARRAY_FREE(&self->entries);
    ARRAY_FREE(&self->holders);
    ARRAY_FREE(&self->flips);
    map_free(&self->entry_of_key);
}
