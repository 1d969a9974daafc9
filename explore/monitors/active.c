#include "explore/monitors/active.h"

uint32_t place_of_key(const sp_step *step, int64_t key) {
    const key_list *keys = state_keys(step->now);
    for (uint32_t place = 0; place < keys->count; place++)
        if (keys->items[place] == key)
            return place;
    return NO_PLACE;
}

/* An update that has returned keeps its key's place as the index of its notes. */
static active_update update_at(const sp_step *step, note home) {
    operation_state state = {home.value};
    if (home.key.thread) {
        subject task = task_of(step, home.key.thread, state);
        return (active_update){home.key, task, place_of_key(step, task.key)};
    }
    int64_t key = home.key.index == NO_PLACE ? 0 : state_keys(step->now)->items[home.key.index];
    return (active_update){home.key, {(op_kind)state.kind, key, state.size}, home.key.index};
}

const active_update *gather_active(sp_step *step) {
    gather_notes(step, NOTE_BIT(NOTE_OPERATION));
    step->scratch->active.count = 0;
    ARRAY_EACH(home, &step->scratch->notes)
        if ((operation_state){home->value}.kind != OP_SEARCH)
            ARRAY_PUSH(&step->scratch->active, update_at(step, *home));
    ARRAY_EACH(update, &step->scratch->active)
        if (update->home.thread == step->thread)
            return update;
    return NULL;
}

static note_key steady_note(note_key home) {
    home.kind = NOTE_STEADY;
    return home;
}

static note_key footprint_note(note_key home, uint32_t node) {
    return (note_key){home.thread, NOTE_FOOTPRINT, (uint16_t)node, home.index};
}

static bool is_footprint_of(note_key key, note_key home) {
    return key.thread == home.thread && key.index == home.index;
}

key_mask steady_of(const sp_step *step, const active_update *update) {
    return (key_mask)state_note(step->now, steady_note(update->home));
}

bool is_watching(const sp_step *step, const active_update *update) {
    operation_state state = {state_note(step->now, update->home)};
    return update->home.thread && state.phase != UNMARKED && !state.has_neighbour;
}

void compare_footprints(sp_step *step) {
    gather_active(step);
    gather_notes(step, NOTE_BIT(NOTE_FOOTPRINT));
    ARRAY_EACH(update, &step->scratch->active) {
        bool met = false;
        ARRAY_EACH(other, &step->scratch->notes)
            met = met || (!is_footprint_of(other->key, update->home) &&
                          state_note(step->now, footprint_note(update->home, other->key.node)));
        if (met && is_watching(step, update))
            note_neighbour(step, update->home.thread);
    }
}

static void widen_footprint(sp_step *step, active_update *update) {
    sp_scratch *scratch = step->scratch;
    scratch->nodes.count = 0;
    scratch->baseline->find_region(view_now(step), &update->task, &scratch->nodes);
    operation_state state = operation_state_of(step, update->home.thread);
    state.size = update->task.size;
    set_operation_state(step, update->home.thread, state);
    if (wants(step, PROPERTY_BIT(SP7)))
        ARRAY_EACH(member, &scratch->nodes)
            state_set_note(step->now, footprint_note(update->home, member->node), 1);
}

void rivals_follow(sp_step *step) {
    if (!step->scratch->baseline->has_footprints ||
        !wants(step, PROPERTY_BIT(SP7) | PROPERTY_BIT(SP8)))
        return;
    gather_active(step);
    ARRAY_EACH(update, &step->scratch->active)
        if (update->home.thread)
            widen_footprint(step, update);
    compare_footprints(step);
}

/* The first and the last key lie between no two others. */
static key_mask linked_inner_keys(sp_step *step) {
    const key_list *keys = state_keys(step->now);
    key_mask linked = 0;
    for (uint32_t place = 1; place + 1 < keys->count; place++) {
        const key_entry *entry = keys_find(view_now(step).keys, keys->items[place]);
        linked |= entry && entry->holder ? key_bit(place) : 0;
    }
    return linked;
}

/* A key that is unlinked just now may yet prove steady since an older update's invoke. */
void rivals_invoke(sp_step *step) {
    rivals_follow(step);
    if (!wants(step, PROPERTY_BIT(SP7)) || step->scratch->baseline == &hash_baseline)
        return;
    const active_update *mine = gather_active(step);
    key_mask steady = linked_inner_keys(step);
    key_mask touched = 0;
    ARRAY_EACH(other, &step->scratch->active) {
        key_mask left = steady_of(step, other) & ~key_bit(mine->place);
        state_set_note(step->now, steady_note(other->home), left);
        steady |= left;
        touched |= key_bit(other->place);
    }
    state_set_note(step->now, steady_note(mine->home), steady & ~touched);
}

static void linger_on(sp_step *step, const active_update *update, uint32_t node) {
    note_key home = {0, NOTE_OPERATION, (uint16_t)node, update->place};
    operation_state state = {0};
    state.running = true;
    state.kind = update->task.kind;
    state.size = update->task.size;
    state_set_note(step->now, home, state.word);
    state_set_note(step->now, steady_note(home), steady_of(step, update));
    size_t total = 0;
    state_notes(step->now, &total);
    for (size_t i = 0, unwanted; i < total; i++) {
        note_key key = state_notes(step->now, &unwanted)[i].key;
        if (key.kind == NOTE_FOOTPRINT && is_footprint_of(key, update->home))
            state_set_note(step->now, footprint_note(home, key.node), 1);
    }
}

void rivals_return(sp_step *step) {
    if (!wants(step, PROPERTY_BIT(SP7)))
        return;
    const active_update *mine = gather_active(step);
    bool lingers = false;
    gather_notes(step, NOTE_BIT(NOTE_VICTIM));
    ARRAY_EACH(victim, &step->scratch->notes) {
        if (victim->key.thread == step->thread &&
            state_marks(step->now, victim->key.node) & STILL_LINKED) {
            linger_on(step, mine, victim->key.node);
            lingers = true;
        }
    }
    if (!lingers)
        tell_watchers(step, mine);
}

static void end_lingering(sp_step *step, const active_update *ended) {
    state_set_note(step->now, ended->home, 0);
    state_set_note(step->now, steady_note(ended->home), 0);
    gather_notes(step, NOTE_BIT(NOTE_OPERATION) | NOTE_BIT(NOTE_FOOTPRINT));
    ARRAY_EACH(each, &step->scratch->notes)
        if (each->key.kind == NOTE_OPERATION && is_footprint_of(each->key, ended->home))
            return;
    ARRAY_EACH(each, &step->scratch->notes)
        if (is_footprint_of(each->key, ended->home))
            state_set_note(step->now, each->key, 0);
}

void rivals_release(sp_step *step, uint32_t node, uint32_t heir) {
    gather_active(step);
    ARRAY_EACH(update, &step->scratch->active) {
        note_key victim = {update->home.thread, NOTE_VICTIM, (uint16_t)node, 0};
        if (update->home.node == node) {
            if (heir)
                linger_on(step, update, heir);
            else
                tell_watchers(step, update);
            end_lingering(step, update);
        } else if (heir && state_note(step->now, victim)) {
            state_set_note(step->now, victim, 0);
            victim.node = (uint16_t)heir;
            state_set_note(step->now, victim, 1);
        }
    }
}
