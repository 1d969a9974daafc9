#include "sp_audit/activity.h"

#include "sp_audit/baseline.h"

enum { FEW_RIVALS = 64 };

void activity_invoke(auditor *self, operation *update) {
    if (self->solo)
        self->solo->solo = false;
    update->solo = !self->running_updates && !self->deleted_linked && update->kind != OP_OTHER;
    self->solo = update->solo ? update : NULL;
    if (update->solo)
        self->baseline->find_region(self, update);
    self->running_updates++;
    update->place_in_active = self->active.count;
    ARRAY_PUSH(&self->active, update);
    keys_begin_update(&self->keys, update->key);
}

static int by_key_and_age(const void *left, const void *right) {
    const rival *one = left;
    const rival *other = right;
    if ((one->kind == OP_OTHER) != (other->kind == OP_OTHER))
        return one->kind == OP_OTHER ? -1 : 1;
    if (one->key != other->key)
        return key_order(&one->key, &other->key);
    return (one->invoked > other->invoked) - (one->invoked < other->invoked);
}

/* An update that is held up meets ever more rivals. On each key, the oldest decides. */
static void drop_repeated_rivals(operation *update) {
    rival *rivals = update->past_rivals.items;
    qsort(rivals, update->past_rivals.count, sizeof *rivals, by_key_and_age);
    size_t kept = 1;
    for (size_t i = 1; i < update->past_rivals.count; i++)
        if (rivals[i].key != rivals[kept - 1].key)
            rivals[kept++] = rivals[i];
    update->past_rivals.count = update->distinct_rivals = kept;
}

static void tell_rivals(auditor *self, const operation *ended) {
    ARRAY_EACH(each, &self->active) {
        operation *other = *each;
        if (!other->running || other->phase == UNMARKED)
            continue;
        ARRAY_PUSH(&other->past_rivals, as_rival(ended));
        if (other->past_rivals.count > 2 * other->distinct_rivals + FEW_RIVALS)
            drop_repeated_rivals(other);
    }
}

static void end_activity(auditor *self, operation *update) {
    operation *last = self->active.items[--self->active.count];
    last->place_in_active = update->place_in_active;
    self->active.items[update->place_in_active] = last;
    keys_end_update(&self->keys, update->key, self->now);
    if (self->marked_updates)
        tell_rivals(self, update);
    operation_forget(&self->operations, update);
}

void activity_return(auditor *self, operation *update) {
    self->running_updates--;
    self->marked_updates -= update->phase != UNMARKED;
    self->solo = NULL;
    update->victims_linked = 0;
    ARRAY_EACH(victim, &update->victims) {
        image_node *node = image_node_at(&self->memory, *victim);
        node->deleter = node->linked ? update : NULL;
        update->victims_linked += node->linked;
    }
    if (!update->victims_linked)
        end_activity(self, update);
}

static void lose_deleted(auditor *self, image_node *node) {
    operation *deleter = node->deleter;
    node->deleter = NULL;
    self->deleted_linked--;
    if (deleter && --deleter->victims_linked == 0)
        end_activity(self, deleter);
}

bool activity_follow_links(auditor *self) {
    image *memory = &self->memory;
    ARRAY_EACH(gained, &memory->gained) {
        self->deleted_linked += image_node_at(memory, *gained)->deleted;
        if (image_node_at(memory, *gained)->has_key)
            keys_link(&self->keys, memory, *gained, self->now);
    }
    bool cleaned = false;
    ARRAY_EACH(lost, &memory->lost) {
        image_node *node = image_node_at(memory, *lost);
        if (node->has_key)
            keys_unlink(&self->keys, memory, *lost, self->now);
        if (node->deleted)
            lose_deleted(self, node);
        cleaned |= node->deleted;
    }
    return cleaned;
}

void activity_delete(auditor *self, operation *update, node_ref victim) {
    image_node *node = image_node_at(&self->memory, victim);
    if (node->deleted)
        return;
    node->deleted = true;
    self->deleted_linked += node->linked;
    ARRAY_PUSH(&update->victims, victim);
}
