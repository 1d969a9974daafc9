#include "explore/monitors/sp/deletion.h"

#include "explore/monitors/sp/restart.h"

static bool has_marks(const sp_step *step, unsigned marks) {
    for (uint32_t node = 1; node <= state_node_count(step->now); node++)
        if ((state_marks(step->now, node) & marks) == marks)
            return true;
    return false;
}

bool any_deleted_linked(const sp_step *step) {
    return has_marks(step, DELETED | STILL_LINKED);
}

/* False if it already was. */
static bool mark_deleted(sp_step *step, uint32_t node) {
    if (!node || state_marks(step->now, node))
        return false;
    bool linked = image_node_at(view_now(step).memory, node)->linked;
    set_marks(step, node, DELETED | (linked ? STILL_LINKED : 0));
    return true;
}

static void revive(sp_step *step, uint32_t node, uint32_t heir) {
    rivals_release(step, node, mark_deleted(step, heir) ? heir : 0);
    set_marks(step, node, 0);
}

/* If a helper moved the key before any delete had touched the node, it is a running delete's
 * victim. */
static void follow_key(sp_step *step, int64_t former, uint32_t giver) {
    bool untouched = !state_marks(step->now, step->node) && wants(step, PROPERTY_BIT(SP7));
    for (uint32_t thread = 1; untouched && thread <= state_thread_count(step->now); thread++) {
        operation_state state = operation_state_of(step, thread);
        if (state.running && state.kind == OP_DELETE &&
            operation_at(step, thread, state).key == former)
            state_set_note(step->now, (note_key){(uint8_t)thread, NOTE_VICTIM, step->node, 0}, 1);
    }
    revive(step, step->node, giver);
}

void deletion_follow(sp_step *step) {
    if (step->field.role != ROLE_KEY && !has_marks(step, DELETED))
        return;
    structure_view view = view_now(step);
    for (uint32_t node = 1; node <= state_node_count(step->now); node++) {
        unsigned marks = state_marks(step->now, node);
        bool linked = image_node_at(view.memory, node)->linked;
        if (marks)
            set_marks(step, node, DELETED | (linked ? STILL_LINKED : 0));
        if (marks & STILL_LINKED && !linked) {
            step->cleans_up = true;
            rivals_release(step, node, 0);
        }
    }
    store_facts write = store_now(step);
    if (moves_key(view.memory, &write) && image_node_at(view.memory, step->node)->linked)
        follow_key(step, write.before.number, key_source(view, step->node));
}

void deletion_take_store(sp_step *step, operation_state mine) {
    const baseline *of = step->scratch->baseline;
    store_facts store = store_now(step);
    step->sees_others |= of->helps_to_unlink != NULL;
    if (of->helps_to_unlink && has_marks(step, DELETED))
        step->cleans_up |= of->helps_to_unlink(view_now(step).memory, &store);
    if (mine.phase != MODIFYING || mine.kind == OP_INSERT || !event_writes(step->what))
        return;
    sp_operation op = operation_at(step, step->thread, mine);
    node_ref victim = victim_of(of, view_now(step), &op, &store);
    if (mark_deleted(step, victim) && wants(step, PROPERTY_BIT(SP7)))
        state_set_note(step->now, own_note(step, NOTE_VICTIM, victim), 1);
}

void deletion_take_insert(sp_step *step, int64_t key) {
    node_ref revived = revived_by_insert(view_now(step), key);
    if (revived)
        revive(step, revived, 0);
}
