#include "explore/monitors/sp/solo.h"

#include "explore/monitors/sp/deletion.h"

/* True if no other update is running. Any that is, is solo no longer. */
static bool overlap_others(sp_step *step) {
    bool alone = true;
    for (uint32_t thread = 1; thread <= state_thread_count(step->now); thread++) {
        operation_state other = operation_state_of(step, thread);
        if (!other.running || other.kind == OP_SEARCH)
            continue;
        alone = false;
        other.solo = other.stored = other.least_size = 0;
        set_operation_state(step, thread, other);
        state_forget(step->now, thread, NOTE_BIT(NOTE_REGION));
    }
    return alone;
}

void solo_invoke(sp_step *step, operation_state *mine) {
    mine->solo = overlap_others(step) && mine->kind != OP_OTHER && !any_deleted_linked(step) &&
                 wants(step, PROPERTY_BIT(SP6) | PROPERTY_BIT(SP9));
    if (!mine->solo || !wants(step, PROPERTY_BIT(SP9)))
        return;
    sp_operation op = operation_at(step, step->thread, *mine);
    region *nodes = &step->scratch->nodes;
    nodes->count = 0;
    step->scratch->baseline->find_region(view_now(step), &op, nodes);
    ARRAY_EACH(member, nodes) {
        note_key key = own_note(step, NOTE_REGION, member->node);
        cset_word earlier = state_note(step->now, key);
        if (!earlier || member->least_size < earlier)
            state_set_note(step->now, key, (cset_word)member->least_size + 1);
    }
}

void solo_take_store(sp_step *step, operation_state *mine) {
    mine->stored |= wants(step, PROPERTY_BIT(SP6));
    if (mine->phase != MODIFYING || !wants(step, PROPERTY_BIT(SP9)))
        return;
    sp_operation op = operation_at(step, step->thread, *mine);
    cset_word noted = state_note(step->now, own_note(step, NOTE_REGION, step->node));
    uint32_t least_size = noted ? saturate((uint32_t)noted - 1) : SATURATED;
    if (step->field.role == ROLE_BUCKET &&
        step->field.index == image_bucket(view_now(step).memory, op.key))
        least_size = 0;
    if (least_size > mine->least_size)
        mine->least_size = least_size;
}

void solo_return(sp_step *step, operation_state mine, bool result) {
    sp_operation op = operation_at(step, step->thread, mine);
    step->seen->cases |= PROPERTY_BIT(result ? SP9 : SP6);
    if (result)
        violate_if(step, SP9,
                   !size_reaches(&op, mine.least_size == SATURATED ? NO_SIZE : mine.least_size));
    else
        violate_if(step, SP6, mine.stored);
}
