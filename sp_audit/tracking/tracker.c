#include "sp_audit/tracking/tracker.h"

#include <assert.h>

enum { FEW_RIVALS = 64 };

static void widen_footprint(sp_tracker *self, audited_operation *update) {
    self->scratch.count = 0;
    self->baseline->find_region(view_of(self), &update->op, &self->scratch);
    ARRAY_EACH(member, &self->scratch)
        map_put(&update->footprint, member->node);
}

static bool footprints_meet(const map *one, const map *other) {
    const map *smaller = one->count < other->count ? one : other;
    if (smaller->count)
        MAP_EACH(node, smaller)
            if (map_find(smaller == one ? other : one, node->key))
                return true;
    return false;
}

rival as_rival(const audited_operation *other, const audited_operation *update) {
    return (rival){other->op, other->invoke.index, other->invoke.what.thread,
                   footprints_meet(&other->footprint, &update->footprint)};
}

static void move_in_active(sp_tracker *self, audited_operation *update, size_t place) {
    assert(self->active.items[update->place_in_active] == update);
    audited_operation *displaced = self->active.items[place];
    self->active.items[displaced->place_in_active = update->place_in_active] = displaced;
    self->active.items[update->place_in_active = place] = update;
}

audited_operation *tracker_invoke(sp_tracker *self, const event *invoke) {
    audited_operation *update = operation_start(&self->operations, invoke, self->now);
    if (!self->baseline || !is_update(update))
        return update;
    if (self->solo)
        self->solo->solo = false;
    update->solo = !self->running_updates && !self->deleted_linked && update->op.kind != OP_OTHER;
    self->solo = update->solo ? update : NULL;
    if (update->solo)
        self->baseline->find_region(view_of(self), &update->op, &update->region);
    if (self->baseline->has_footprints)
        widen_footprint(self, update);
    update->place_in_active = self->active.count;
    ARRAY_PUSH(&self->active, update);
    move_in_active(self, update, self->running_updates++);
    keys_begin_update(&self->keys, update->op.key);
    return update;
}

static int by_key_and_age(const void *left, const void *right) {
    const rival *one = left;
    const rival *other = right;
    if ((one->update.kind == OP_OTHER) != (other->update.kind == OP_OTHER))
        return one->update.kind == OP_OTHER ? -1 : 1;
    if (one->update.key != other->update.key)
        return key_order(&one->update.key, &other->update.key);
    if (one->update.size != other->update.size)
        return one->update.size < other->update.size ? -1 : 1;
    return (one->invoked > other->invoked) - (one->invoked < other->invoked);
}

/* An update that is held up meets ever more rivals. Of those on one key, the oldest leaves the
 * fewest keys steady, so only that one is kept. */
static void drop_repeated_rivals(audited_operation *update) {
    rival *rivals = update->past_rivals.items;
    qsort(rivals, update->past_rivals.count, sizeof *rivals, by_key_and_age);
    size_t kept = 1;
    for (size_t i = 1; i < update->past_rivals.count; i++) {
        const sp_operation *last = &rivals[kept - 1].update;
        if (rivals[i].update.key != last->key || rivals[i].update.size != last->size)
            rivals[kept++] = rivals[i];
        rivals[kept - 1].met |= rivals[i].met;
    }
    update->past_rivals.count = update->distinct_rivals = kept;
}

static void add_as_past_rival(sp_tracker *self, const audited_operation *ended) {
    for (size_t i = 0; i < self->running_updates; i++) {
        audited_operation *other = self->active.items[i];
        if (other->phase == UNMARKED)
            continue;
        ARRAY_PUSH(&other->past_rivals, as_rival(ended, other));
        if (other->past_rivals.count > 2 * other->distinct_rivals + FEW_RIVALS)
            drop_repeated_rivals(other);
    }
}

static void end_activity(sp_tracker *self, audited_operation *update) {
    move_in_active(self, update, --self->active.count);
    keys_end_update(&self->keys, update->op.key, self->now);
    if (self->marked_updates)
        add_as_past_rival(self, update);
    operation_forget(&self->operations, update);
}

void tracker_return(sp_tracker *self, audited_operation *update) {
    operation_return(&self->operations, update);
    if (!self->baseline || !is_update(update)) {
        operation_forget(&self->operations, update);
        return;
    }
    assert(update->place_in_active < self->running_updates);
    move_in_active(self, update, --self->running_updates);
    self->marked_updates -= update->phase != UNMARKED;
    self->solo = NULL;
    update->victims_linked = 0;
    ARRAY_EACH(victim, &update->victims) {
        image_node *node = image_node_at(&self->memory, *victim);
        if (node->deleter == update && node->linked)
            update->victims_linked++;
        else if (node->deleter == update)
            node->deleter = NULL;
    }
    if (!update->victims_linked)
        end_activity(self, update);
}

static void release_deleter(sp_tracker *self, image_node *node) {
    audited_operation *deleter = node->deleter;
    if (!deleter || deleter->running)
        return;
    node->deleter = NULL;
    if (--deleter->victims_linked == 0)
        end_activity(self, deleter);
}

static void revive(sp_tracker *self, image_node *node) {
    self->deleted_linked -= node->linked;
    release_deleter(self, node);
    node->deleted = false;
    node->deleter = NULL;
}

/* `update` may be NULL, or one that has returned. */
static void mark_deleted(sp_tracker *self, audited_operation *update, node_ref victim) {
    image_node *node = image_node_at(&self->memory, victim);
    if (node->deleted)
        return;
    node->deleted = self->has_deleted = true;
    node->deleter = update;
    self->deleted_linked += node->linked;
    if (!update)
        return;
    update->victims_linked++;
    ARRAY_EACH(earlier, &update->victims)
        if (*earlier == victim)
            return;
    ARRAY_PUSH(&update->victims, victim);
}

void tracker_revive(sp_tracker *self, int64_t key) {
    node_ref revived = revived_by_insert(view_of(self), key);
    if (revived)
        revive(self, image_node_at(&self->memory, revived));
}

static audited_operation *running_delete(const sp_tracker *self, int64_t key) {
    for (size_t i = 0; i < self->running_updates; i++) {
        audited_operation *each = self->active.items[i];
        if (each->op.kind == OP_DELETE && each->op.key == key)
            return each;
    }
    return NULL;
}

/* A node that takes another's key lives on, and the other is deleted in its place, even if a helper
 * moved the key. */
static void follow_key(sp_tracker *self, const store_facts *write) {
    image_node *taker = image_node_at(&self->memory, write->node);
    node_ref giver = key_source(view_of(self), write->node);
    audited_operation *deleter = taker->deleter;
    if (giver)
        mark_deleted(self, deleter ? deleter : running_delete(self, write->before.number), giver);
    if (taker->deleted)
        revive(self, taker);
}

bool tracker_follow(sp_tracker *self, const tracked_event *change) {
    image *memory = &self->memory;
    keys_follow(&self->keys, memory, change->place.field, self->now);
    ARRAY_EACH(gained, &memory->gained)
        self->deleted_linked += image_node_at(memory, *gained)->deleted;
    bool reshapes =
        memory->gained.count || memory->lost.count ||
        (change->field.role != ROLE_NONE && image_node_at(memory, change->place.node)->linked);
    if (reshapes && self->baseline->has_footprints)
        for (size_t i = 0; i < self->running_updates; i++)
            widen_footprint(self, self->active.items[i]);
    bool cleaned = false;
    ARRAY_EACH(lost, &memory->lost) {
        image_node *node = image_node_at(memory, *lost);
        self->deleted_linked -= node->deleted;
        cleaned |= node->deleted;
        release_deleter(self, node);
    }
    store_facts facts = facts_of(self, change);
    if (moves_key(memory, &facts) && image_node_at(memory, facts.node)->linked)
        follow_key(self, &facts);
    return cleaned;
}

/* A failed CAS cleans up if another thread has written there since the operation's first read. */
static void visit_field(sp_tracker *self, tracked_event *step) {
    visit *here = step->visit = operation_visit(step->by, step->place.field);
    uint32_t writes = image_field_at(&self->memory, step->place.field)->writes;
    if (step->what->kind == EV_READ && !here->was_read) {
        here->was_read = true;
        here->writes_known = writes;
    } else if (event_writes(step->what)) {
        here->writes_known++;
    } else if (step->what->kind == EV_CAS) {
        step->cleans_up |= here->was_read && here->writes_known != writes;
    }
}

static void take_store(sp_tracker *self, tracked_event *step) {
    store_facts facts = facts_of(self, step);
    if (self->baseline->helps_to_unlink)
        step->cleans_up |= self->baseline->helps_to_unlink(&self->memory, &facts);
    if (step->by->phase != MODIFYING || !event_writes(step->what))
        return;
    node_ref victim = victim_of(self->baseline, view_of(self), &step->by->op, &facts);
    if (victim)
        mark_deleted(self, step->by, victim);
}

bool tracker_count(sp_tracker *self, tracked_event *step) {
    image_node *node = step->place.node ? image_node_at(&self->memory, step->place.node) : NULL;
    uint64_t own = step->by->invoke.index + 1;
    if (node && step->what->kind == EV_ALLOC)
        node->allocator = own;
    sp_operation *op = &step->by->op;
    if (node && node->height > op->size && shows_size(op, node->key, node->allocator == own))
        op->size = node->height;
    if (node && step->place.field && node->allocator == own)
        return false;
    if (step->what->reclaim) {
        if (event_writes(step->what))
            operation_visit(step->by, step->place.field)->writes_known++;
        return false;
    }
    if (event_is_store(step->what) && !event_is_locking(step->what))
        take_store(self, step);
    if (op->kind != OP_OTHER && step->place.field)
        visit_field(self, step);
    return op->kind != OP_OTHER;
}

void tracker_free(sp_tracker *self) {
    image_free(&self->memory);
    shape_free(&self->form);
    keys_free(&self->keys);
    operation_table_free(&self->operations);
    ARRAY_FREE(&self->active);
    ARRAY_FREE(&self->scratch);
}
