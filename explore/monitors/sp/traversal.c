#include "explore/monitors/sp/traversal.h"

enum { OWED_LOOKS = 2 };
enum { NOT_BEEN, HERE, MOVED_ON };
enum { SAW_NOTHING, SAW_IT_AS_IS, SAW_NOTED, SAW_OLD_VERSION, SAW_LOCK_BUSY, SAW_LOCK_FREE };

typedef union {
    cset_word word;
    struct {
        uint64_t was_read : 1, overwritten : 1;
        uint64_t presence : 2, saw : 3, looks : 4, is_level : 1; /* in this traversal */
    };
} word_visit;

static note_key seen_note(note_key visited) {
    visited.kind = NOTE_SEEN;
    return visited;
}

static void take_change(sp_step *step, note_key key, word_visit *visited, cset_word after) {
    if (event_is_locking(step->what)) {
        if (visited->saw == SAW_IT_AS_IS)
            visited->saw = SAW_OLD_VERSION;
    } else if (visited->saw == SAW_IT_AS_IS) {
        visited->saw = SAW_NOTED;
        state_set_note(step->now, seen_note(key), step->seen->before);
    } else if (visited->saw == SAW_NOTED && state_note(step->now, seen_note(key)) == after) {
        visited->saw = SAW_IT_AS_IS;
        state_set_note(step->now, seen_note(key), 0);
    }
}

void traversal_take_store(sp_step *step) {
    cset_word after = state_node_at(step->now, step->node).words[step->seen->word];
    for (uint32_t thread = 1; thread <= state_thread_count(step->now); thread++) {
        note_key key = {(uint8_t)thread, NOTE_VISIT, step->node, step->seen->word};
        word_visit visited = {state_note(step->now, key)};
        if (!visited.word)
            continue;
        visited.overwritten |=
            visited.was_read && thread != step->thread && event_writes(step->what);
        if (after != step->seen->before)
            take_change(step, key, &visited, after);
        state_set_note(step->now, key, visited.word);
    }
}

/* Applies `change` to each of the stepping thread's visits. */
static inline void update_visits(sp_step *step, void (*change)(sp_step *, note_key, word_visit *)) {
    gather_notes(step, step->thread, NOTE_BIT(NOTE_VISIT));
    ARRAY_EACH(each, &step->scratch->notes) {
        word_visit visited = {each->value};
        change(step, each->key, &visited);
        if (visited.word != each->value)
            state_set_note(step->now, each->key, visited.word);
    }
}

static void forget_looks(sp_step *step, note_key key, word_visit *visited) {
    if (visited->saw == SAW_NOTED)
        state_set_note(step->now, seen_note(key), 0);
    visited->saw = visited->looks = 0;
    visited->is_level &= visited->presence != NOT_BEEN;
}

static void forget_traversal(sp_step *step, note_key key, word_visit *visited) {
    visited->presence = NOT_BEEN;
    forget_looks(step, key, visited);
    if (!wants_exactly(step, CARE_ABOUT_CLEANING))
        visited->was_read = visited->overwritten = false;
}

static void forget_level(sp_step *step, note_key key, word_visit *visited) {
    if (!visited->is_level)
        forget_traversal(step, key, visited);
}

static void reset_looks(sp_step *step, note_key key, word_visit *visited) {
    (void)step, (void)key;
    visited->looks = 0;
}

/* It adds and removes no note. */
static void move_on(sp_step *step) {
    ARRAY_EACH(each, state_notes(step->now, step->thread)) {
        word_visit visited = {each->value};
        if (each->key.kind != NOTE_VISIT || visited.presence != HERE ||
            each->key.node == step->node)
            continue;
        visited.presence = MOVED_ON;
        state_set_note(step->now, each->key, visited.word);
    }
}

void traversal_end(sp_step *step) {
    if (wants_exactly(step, CARE_ABOUT_CLEANING))
        update_visits(step, forget_traversal);
    else
        state_forget(step->now, step->thread, NOTE_BIT(NOTE_VISIT) | NOTE_BIT(NOTE_SEEN));
}

/* It comes before the event's own write is taken, so "as is" means as the look found it. */
static void take_look(sp_step *step, operation_state *mine, note_key key, word_visit *visited) {
    const event *look = step->what;
    unsigned saw = look->kind != EV_TRYLOCK ? SAW_IT_AS_IS
                   : look->ok               ? SAW_LOCK_FREE
                                            : SAW_LOCK_BUSY;
    bool exact = wants_exactly(step, PROPERTY_BIT(SP2));
    bool sees_change = visited->saw != SAW_NOTHING && visited->saw != saw;
    if (sees_change) {
        update_visits(step, exact ? reset_looks : forget_looks);
        state_set_note(step->now, seen_note(key), 0);
        visited->saw = visited->looks = mine->owes_looks = 0;
    }
    if (!exact && (sees_change || !mine->is_case))
        return;
    visited->saw = saw;
    visited->looks += visited->looks <= MAX_LOOKS;
    unsigned unnoted = exact ? 0 : 1 + (mine->owes_looks ? OWED_LOOKS : 0);
    violate_if(step, SP2, visited->looks + unnoted > MAX_LOOKS);
}

/* A walk that has helped mostly starts again, and is then like one that has only begun. */
static void trade_looks_for_debt(sp_step *step, operation_state *mine) {
    if (mine->owes_looks || !(step->seen->wanted & step->seen->overestimated & PROPERTY_BIT(SP2)))
        return;
    ARRAY_EACH(each, state_notes(step->now, step->thread))
        if (each->key.kind == NOTE_VISIT && (word_visit){each->value}.looks > OWED_LOOKS)
            return;
    update_visits(step, forget_looks);
    mine->owes_looks = true;
}

static bool follow_levels(sp_step *step, operation_state *mine) {
    if (step->field.role != ROLE_LINK || !structure_of(step)->has_levels ||
        !wants(step, PROPERTY_BIT(SP2) | PROPERTY_BIT(SP3)))
        return false;
    if (step->field.index + 1 < mine->level)
        update_visits(step, forget_level);
    if (!mine->level || step->field.index + 1 < mine->level)
        mine->level = saturate(step->field.index + 1);
    return true;
}

static bool may_meet_cas(const sp_step *step) {
    return !(step->declared->type & CSET_FIELD_FIXED) && wants(step, CARE_ABOUT_CLEANING) &&
           state_may_cas(step->now);
}

static void take_access(sp_step *step, operation_state *mine, bool traversing) {
    event_kind kind = step->what->kind;
    note_key key = {step->thread, NOTE_VISIT, step->node, step->seen->word};
    bool is_level = traversing && follow_levels(step, mine);
    word_visit visited = {state_note(step->now, key)};
    bool is_noted = visited.word;

    visited.was_read |= kind == EV_READ && may_meet_cas(step) &&
                        (traversing || wants_exactly(step, CARE_ABOUT_CLEANING));
    step->cleans_up |= kind == EV_CAS && !step->what->ok && visited.overwritten;
    if (traversing && wants(step, PROPERTY_BIT(SP2)) && is_look(step->what))
        take_look(step, mine, key, &visited);
    if (traversing && wants(step, PROPERTY_BIT(SP3)) && !step->cleans_up) {
        violate_if(step, SP3, visited.presence == MOVED_ON);
        if (visited.presence != HERE)
            move_on(step);
        visited.presence = HERE;
    }
    visited.is_level |= is_level;
    if (is_noted || visited.word)
        state_set_note(step->now, key, visited.word);
    if (traversing && kind == EV_CAS && step->seen->then == EV_READ)
        trade_looks_for_debt(step, mine);
}

void traversal_take(sp_step *step, operation_state *mine) {
    bool traversing = is_traversing(mine->kind, mine->phase);
    if (event_is_access(step->what))
        take_access(step, mine, traversing);
    if (!traversing)
        return;
    if (!mine->is_case)
        step->seen->cases |= traversal_cases(mine->kind);
    mine->is_case = true;
    step->seen->violated |= traversal_violations(mine->kind, step->what, step->cleans_up);
}
