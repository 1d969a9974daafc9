#include "explore/monitors/sp/restart.h"

#include <assert.h>

enum { MASK_BITS = 32 };

/* A NOTE_RIVAL's index is its key's place and its size, and its value the keys that may separate
 * it. */
enum { SIZE_SHIFT = 16, PLACE_MASK = (1 << SIZE_SHIFT) - 1 };
#define NOTED ((cset_word)1 << 32)

/* What an update has met since its parse began. After a neighbour, no rival matters. */
typedef enum { MET_NOBODY, MET_RIVAL, MET_NEIGHBOUR } rivalry;

static rivalry rivalry_of(const sp_step *step, uint32_t thread) {
    return (rivalry)state_note(step->now, (note_key){(uint8_t)thread, NOTE_RIVALRY, 0, 0});
}

static void set_rivalry(sp_step *step, uint32_t thread, rivalry met) {
    state_set_note(step->now, (note_key){(uint8_t)thread, NOTE_RIVALRY, 0, 0}, met);
}

static key_mask key_bit(uint32_t place) {
    return place < MASK_BITS ? (key_mask)1 << place : 0;
}

/* An update that has returned keeps its key's place as the index of its notes. */
static active_update update_at(const sp_step *step, note anchor) {
    operation_state state = {anchor.value};
    if (anchor.key.thread) {
        sp_operation op = operation_at(step, anchor.key.thread, state);
        return (active_update){anchor.key, op, place_of_key(step->now, op.key)};
    }
    int64_t key = anchor.key.index == NO_PLACE ? 0 : state_keys(step->now)->items[anchor.key.index];
    return (active_update){anchor.key, {(op_kind)state.kind, key, state.size}, anchor.key.index};
}

/* Fills the scratch's `active`, and gives the stepping thread's among them, or NULL. */
static const active_update *gather_active(sp_step *step) {
    step->sees_others = true;
    step->scratch->active.count = 0;
    ARRAY_EACH(anchor, state_notes(step->now, 0))
        if (anchor->key.kind == NOTE_OPERATION)
            ARRAY_PUSH(&step->scratch->active, update_at(step, *anchor));
    for (uint32_t thread = 1; thread <= state_thread_count(step->now); thread++) {
        operation_state state = operation_state_of(step, thread);
        note anchor = {{(uint8_t)thread, NOTE_OPERATION, 0, 0}, state.word};
        if (state.running && state.kind != OP_SEARCH)
            ARRAY_PUSH(&step->scratch->active, update_at(step, anchor));
    }
    ARRAY_EACH(update, &step->scratch->active)
        if (update->anchor.thread == step->thread)
            return update;
    return NULL;
}

static note_key steady_note(note_key anchor) {
    anchor.kind = NOTE_STEADY;
    return anchor;
}

static note_key footprint_note(note_key anchor, uint32_t node) {
    return (note_key){anchor.thread, NOTE_FOOTPRINT, (uint16_t)node, anchor.index};
}

static bool is_footprint_of(note_key key, note_key anchor) {
    return key.thread == anchor.thread && key.index == anchor.index;
}

static key_mask steady_of(const sp_step *step, const active_update *update) {
    return (key_mask)state_note(step->now, steady_note(update->anchor));
}

/* Whether a new rival could still matter to its current modify phase. */
static bool cares_for_rivals(const sp_step *step, const active_update *update) {
    uint32_t thread = update->anchor.thread;
    return thread && operation_state_of(step, thread).phase != UNMARKED &&
           rivalry_of(step, thread) != MET_NEIGHBOUR;
}

static bool is_between(int64_t key, int64_t one, int64_t other) {
    return (one < key && key < other) || (other < key && key < one);
}

static key_mask keys_between(uint32_t one, uint32_t other) {
    key_mask between = 0;
    for (uint32_t place = one < other ? one + 1 : other + 1; place < one || place < other; place++)
        between |= key_bit(place);
    return between;
}

static bool has_unnamed_between(const sp_step *step, int64_t one, int64_t other) {
    ARRAY_EACH(key, &state_setup(step->now)->initial)
        if (is_between(*key, one, other) && !key_bit(place_of_key(step->now, *key)))
            return true;
    return false;
}

static bool is_neighbour(sp_step *step, const sp_operation *mine, const sp_operation *other,
                         key_mask steady) {
    structure_view view = view_now(step);
    uint32_t height = separator_of(step->scratch->baseline, view.memory, mine, other);
    if (height >= NEVER_APART)
        return height == NEVER_APART;
    ARRAY_EACH(entry, &view.keys->entries) {
        key_mask bit = key_bit(place_of_key(step->now, entry->key));
        if (entry->holder && is_between(entry->key, mine->key, other->key) &&
            (!bit || steady & bit) && keys_height(view.keys, view.memory, entry) >= height)
            return false;
    }
    return true;
}

static void note_neighbour(sp_step *step, uint32_t thread) {
    set_rivalry(step, thread, MET_NEIGHBOUR);
    state_forget(step->now, thread, NOTE_BIT(NOTE_RIVAL));
}

/* Most rivals can be settled as they end, and then the state need not tell them apart. */
static void add_past_rival(sp_step *step, const active_update *update, const active_update *ended) {
    uint8_t thread = update->anchor.thread;
    key_mask steady = steady_of(step, update) & steady_of(step, ended) &
                      keys_between(update->place, ended->place);
    bool by_bucket = structure_of(step)->has_buckets;
    if (by_bucket ? is_neighbour(step, &update->op, &ended->op, 0)
                  : ended->op.kind == OP_OTHER ||
                        (!steady && !has_unnamed_between(step, update->op.key, ended->op.key))) {
        note_neighbour(step, thread);
        return;
    }
    set_rivalry(step, thread, MET_RIVAL);
    note_key key = {thread, NOTE_RIVAL, 0, ended->place | ended->op.size << SIZE_SHIFT};
    cset_word earlier = state_note(step->now, key);
    if (!by_bucket)
        state_set_note(step->now, key, (earlier ? earlier & steady : steady) | NOTED);
}

/* `ended` is in the scratch's `active`. */
static void end_activity(sp_step *step, const active_update *ended) {
    ARRAY_EACH(other, &step->scratch->active)
        if (other != ended && cares_for_rivals(step, other))
            add_past_rival(step, other, ended);
}

/* No key can separate updates on these, so they are neighbours whatever their footprints. */
static bool are_adjacent(int64_t one, int64_t other) {
    return (uint64_t)one - (uint64_t)other + 1 <= 2;
}

static bool needs_footprint(const sp_step *step, const active_update *update) {
    const key_list *keys = state_keys(step->now);
    return wants(step, PROPERTY_BIT(SP7)) && keys->count &&
           !(are_adjacent(update->op.key, keys->items[0]) &&
             are_adjacent(update->op.key, ARRAY_LAST(keys)));
}

/* Of the scratch's `active`. */
static void compare_footprints(sp_step *step) {
    if (step->scratch->active.count < 2)
        return;
    ARRAY_EACH(update, &step->scratch->active) {
        if (!cares_for_rivals(step, update))
            continue;
        bool met = false;
        ARRAY_EACH(other, &step->scratch->active)
            met = met || (other != update && are_adjacent(update->op.key, other->op.key));
        gather_notes(step, 0, NOTE_BIT(NOTE_FOOTPRINT));
        ARRAY_EACH(other, &step->scratch->notes)
            met = met || (!is_footprint_of(other->key, update->anchor) &&
                          state_note(step->now, footprint_note(update->anchor, other->key.node)));
        if (met)
            note_neighbour(step, update->anchor.thread);
    }
}

static void widen_footprint(sp_step *step, active_update *update) {
    sp_scratch *scratch = step->scratch;
    scratch->nodes.count = 0;
    scratch->baseline->find_region(view_now(step), &update->op, &scratch->nodes);
    operation_state state = operation_state_of(step, update->anchor.thread);
    state.size = update->op.size;
    set_operation_state(step, update->anchor.thread, state);
    if (needs_footprint(step, update))
        ARRAY_EACH(member, &scratch->nodes)
            state_set_note(step->now, footprint_note(update->anchor, member->node), 1);
}

void rivals_follow(sp_step *step) {
    if (!step->scratch->baseline->has_footprints ||
        !wants(step, PROPERTY_BIT(SP7) | PROPERTY_BIT(SP8)))
        return;
    gather_active(step);
    ARRAY_EACH(update, &step->scratch->active)
        if (update->anchor.thread)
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
    if (!wants(step, PROPERTY_BIT(SP7)) || structure_of(step)->has_buckets)
        return;
    const active_update *mine = gather_active(step);
    assert(mine);
    key_mask steady = linked_inner_keys(step);
    key_mask touched = 0;
    ARRAY_EACH(other, &step->scratch->active) {
        key_mask left = steady_of(step, other) & ~key_bit(mine->place);
        state_set_note(step->now, steady_note(other->anchor), left);
        steady |= left;
        touched |= key_bit(other->place);
    }
    state_set_note(step->now, steady_note(mine->anchor), steady & ~touched);
}

/* Copies the update's notes to thread 0, where they stay while the node is linked. */
static void stay_active(sp_step *step, const active_update *update, uint32_t node) {
    note_key anchor = {0, NOTE_OPERATION, (uint16_t)node, update->place};
    operation_state state = {0};
    state.running = true;
    state.kind = update->op.kind;
    state.size = update->op.size;
    state_set_note(step->now, anchor, state.word);
    state_set_note(step->now, steady_note(anchor), steady_of(step, update));
    const note_store *notes = state_notes(step->now, 0);
    for (size_t i = 0, total = notes->count; i < total; i++) {
        note_key key = notes->items[i].key;
        if (key.kind == NOTE_FOOTPRINT && is_footprint_of(key, update->anchor))
            state_set_note(step->now, footprint_note(anchor, key.node), 1);
    }
}

void rivals_return(sp_step *step) {
    if (!wants(step, PROPERTY_BIT(SP7)))
        return;
    const active_update *mine = gather_active(step);
    bool stays_active = false;
    gather_notes(step, 0, NOTE_BIT(NOTE_VICTIM));
    ARRAY_EACH(victim, &step->scratch->notes) {
        if (victim->key.thread == step->thread &&
            state_marks(step->now, victim->key.node) & STILL_LINKED) {
            stay_active(step, mine, victim->key.node);
            stays_active = true;
        }
    }
    if (!stays_active)
        end_activity(step, mine);
}

static void forget_returned(sp_step *step, const active_update *ended) {
    state_set_note(step->now, ended->anchor, 0);
    state_set_note(step->now, steady_note(ended->anchor), 0);
    gather_notes(step, 0, NOTE_BIT(NOTE_OPERATION) | NOTE_BIT(NOTE_FOOTPRINT));
    ARRAY_EACH(each, &step->scratch->notes)
        if (each->key.kind == NOTE_OPERATION && is_footprint_of(each->key, ended->anchor))
            return;
    ARRAY_EACH(each, &step->scratch->notes)
        if (is_footprint_of(each->key, ended->anchor))
            state_set_note(step->now, each->key, 0);
}

void rivals_release(sp_step *step, uint32_t node, uint32_t heir) {
    gather_active(step);
    ARRAY_EACH(update, &step->scratch->active) {
        note_key victim = {update->anchor.thread, NOTE_VICTIM, (uint16_t)node, 0};
        if (update->anchor.node == node) {
            if (heir)
                stay_active(step, update, heir);
            else
                end_activity(step, update);
            forget_returned(step, update);
        } else if (heir && state_note(step->now, victim)) {
            state_set_note(step->now, victim, 0);
            victim.node = (uint16_t)heir;
            state_set_note(step->now, victim, 1);
        }
    }
}

void rivals_begin_parse(sp_step *step, bool keeps_rivals) {
    step->sees_others = true;
    if (!keeps_rivals)
        state_forget(step->now, step->thread, NOTE_BIT(NOTE_RIVALRY) | NOTE_BIT(NOTE_RIVAL));
    if (!wants(step, PROPERTY_BIT(SP7)) || !step->scratch->baseline->has_footprints)
        return;
    gather_active(step);
    compare_footprints(step);
}

static bool had_neighbour(sp_step *step, const active_update *mine) {
    gather_notes(step, 0, NOTE_BIT(NOTE_RIVAL));
    ARRAY_EACH(past, &step->scratch->notes) {
        sp_operation other = {OP_INSERT, state_keys(step->now)->items[past->key.index & PLACE_MASK],
                              past->key.index >> SIZE_SHIFT};
        if (past->key.thread == step->thread &&
            is_neighbour(step, &mine->op, &other, (key_mask)past->value & steady_of(step, mine)))
            return true;
    }
    ARRAY_EACH(other, &step->scratch->active)
        if (other != mine && is_neighbour(step, &mine->op, &other->op,
                                          steady_of(step, mine) & steady_of(step, other)))
            return true;
    return false;
}

void rivals_end_modify(sp_step *step, bool restarts) {
    step->sees_others = true;
    rivalry met = rivalry_of(step, step->thread);
    if (!wants(step, PROPERTY_BIT(SP7)) || met == MET_NEIGHBOUR)
        return;
    const active_update *self = gather_active(step);
    bool has_rival = met == MET_RIVAL || step->scratch->active.count > 1;
    if ((restarts || has_rival) && !had_neighbour(step, self)) {
        step->seen->cases |= PROPERTY_BIT(SP7);
        violate_if(step, SP7, restarts);
    }
}
