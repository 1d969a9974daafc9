/* SP7. In place of times, each active update has the set of keys that have been steady since its
 * invoke. Only keys that an operation can name are in it: any other is steady if it is linked. */
#include "explore/monitors/active.h"

/* A NOTE_RIVAL's index is its key's place and its size, and its value the keys that may part it. */
enum { SIZE_SHIFT = 16, PLACE_MASK = (1 << SIZE_SHIFT) - 1 };
#define NOTED ((cset_word)1 << 32)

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
        if (is_between(*key, one, other) && !key_bit(place_of_key(step, *key)))
            return true;
    return false;
}

static bool is_neighbour(sp_step *step, const subject *mine, const subject *other,
                         key_mask steady) {
    structure_view view = view_now(step);
    uint32_t barrier = step->scratch->baseline->barrier(view.memory, mine, other);
    if (other->kind == OP_OTHER || barrier >= NEVER_APART)
        return other->kind == OP_OTHER || barrier == NEVER_APART;
    ARRAY_EACH(entry, &view.keys->entries) {
        key_mask bit = key_bit(place_of_key(step, entry->key));
        if (entry->holder && is_between(entry->key, mine->key, other->key) &&
            (!bit || steady & bit) && keys_height(view.keys, view.memory, entry) >= barrier)
            return false;
    }
    return true;
}

void note_neighbour(sp_step *step, uint32_t thread) {
    operation_state state = operation_state_of(step, thread);
    state.has_neighbour = true;
    state.has_rival = false;
    set_operation_state(step, thread, state);
    state_forget(step->now, thread, NOTE_BIT(NOTE_RIVAL));
}

/* Most rivals can be settled as they end, and then the state need not tell them apart. */
static void tell(sp_step *step, const active_update *watcher, const active_update *ended) {
    uint8_t thread = watcher->home.thread;
    key_mask steady = steady_of(step, watcher) & steady_of(step, ended) &
                      keys_between(watcher->place, ended->place);
    bool by_bucket = step->scratch->baseline == &hash_baseline;
    if (by_bucket
            ? is_neighbour(step, &watcher->task, &ended->task, 0)
            : ended->task.kind == OP_OTHER ||
                  (!steady && !has_unnamed_between(step, watcher->task.key, ended->task.key))) {
        note_neighbour(step, thread);
        return;
    }
    operation_state state = operation_state_of(step, thread);
    state.has_rival = true;
    set_operation_state(step, thread, state);
    note_key key = {thread, NOTE_RIVAL, 0, ended->place | ended->task.size << SIZE_SHIFT};
    cset_word earlier = state_note(step->now, key);
    if (!by_bucket)
        state_set_note(step->now, key, (earlier ? earlier & steady : steady) | NOTED);
}

void tell_watchers(sp_step *step, const active_update *ended) {
    ARRAY_EACH(other, &step->scratch->active)
        if (other != ended && is_watching(step, other))
            tell(step, other, ended);
}

void rivals_begin_parse(sp_step *step) {
    state_forget(step->now, step->thread, NOTE_BIT(NOTE_RIVAL));
    if (wants(step, PROPERTY_BIT(SP7)) && step->scratch->baseline->has_footprints)
        compare_footprints(step);
}

static bool had_neighbour(sp_step *step, const active_update *mine) {
    gather_notes(step, NOTE_BIT(NOTE_RIVAL));
    ARRAY_EACH(past, &step->scratch->notes) {
        subject other = {OP_INSERT, state_keys(step->now)->items[past->key.index & PLACE_MASK],
                         past->key.index >> SIZE_SHIFT};
        if (past->key.thread == step->thread &&
            is_neighbour(step, &mine->task, &other, (key_mask)past->value & steady_of(step, mine)))
            return true;
    }
    ARRAY_EACH(other, &step->scratch->active)
        if (other != mine && is_neighbour(step, &mine->task, &other->task,
                                          steady_of(step, mine) & steady_of(step, other)))
            return true;
    return false;
}

void rivals_end_modify(sp_step *step, bool restarts) {
    operation_state mine = operation_state_of(step, step->thread);
    if (!wants(step, PROPERTY_BIT(SP7)) || mine.has_neighbour)
        return;
    const active_update *self = gather_active(step);
    bool has_rival = mine.has_rival || step->scratch->active.count > 1;
    if ((restarts || has_rival) && !had_neighbour(step, self)) {
        count(step, SP7);
        violate_if(step, SP7, restarts);
    }
}
