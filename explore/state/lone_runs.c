#include "explore/state/lone_runs.h"

#include <string.h>

#include "engine/replay/room.h"

/* No operation on a small structure takes so many moves alone. */
enum { MOVES_ALONE = 400, MOVES_PER_KEY = 40 };
enum { SMALLEST_CACHE = 1 << 20, LARGEST_CACHE = 16 << 20, CACHES_IN_MEMORY = 32 };
enum { KEY_LINKED, KEY_LOOSE, KEY_THREAD, KEY_NOTES, KEY_OWN_NOTES, KEY_LOCKS, KEY_WIDTH };

void lone_runs_free(lone_runs *self) {
    states_free(&self->keys);
    ARRAY_FREE(&self->runs);
    ARRAY_FREE(&self->moves);
    ARRAY_FREE(&self->turns);
    memo_free(&self->turn_places);
    arena_free(&self->memory);
}

/* No budget counts the cache, so it takes only a small part of what there is. */
static bool has_room(lone_runs *self) {
    if (self->bytes < self->most_bytes)
        return true;
    uint64_t asked = self->state->context->memory_limit;
    uint64_t needed = (uint64_t)2 * self->most_bytes * CACHES_IN_MEMORY;
    if (self->most_bytes == LARGEST_CACHE || (asked ? asked < needed : !has_room_for(needed)))
        return false;
    self->most_bytes *= 2;
    return true;
}

void lone_runs_trim(lone_runs *self) {
    const search_context *context = self->state->context;
    if (self->keys.width && self->watched == context->watched && has_room(self))
        return;
    states_clear(&self->keys, KEY_WIDTH, self->keys.count);
    arena_reset(&self->memory);
    memo_clear(&self->turn_places);
    self->runs.count = self->turns.count = self->bytes = 0;
    self->watched = context->watched;
    self->most_bytes = self->most_bytes ? self->most_bytes : SMALLEST_CACHE;
}

move_result traced_move(search_state *state, unsigned thread, move_footprint *touches) {
    *touches = (move_footprint){0};
    state->touches = touches;
    move_result result = state_move(state, thread);
    state->touches = NULL;
    return result;
}

/* Where a thread has been, to know it again. Brent's method moves it up at each power of two. */
typedef struct {
    const position *at;
    uint32_t edits;
    uint16_t registers[MAX_REGISTERS + 2];
} landmark;

static uint32_t edits_in(const search_state *state) {
    return state->effects.edits + state->effects.note_edits;
}

static size_t register_bytes(const position *at) {
    return (at->register_count + 1U) * sizeof(uint16_t);
}

static bool is_back_at(const landmark *mark, const state_thread *thread) {
    return mark->at && thread->head.at == mark->at &&
           memcmp(mark->registers, thread->registers, register_bytes(mark->at)) == 0;
}

static void *take_room(lone_runs *self, size_t bytes) {
    self->bytes += bytes;
    return arena_take(&self->memory, bytes);
}

static const noted_moves *keep_notes(lone_runs *self, unsigned thread) {
    const search_state *state = self->state;
    if (state->effects.cases != self->case_count) {
        uint16_t *cases = take_room(self, PROPERTY_COUNT * sizeof *cases);
        for (size_t id = 0; id < PROPERTY_COUNT; id++)
            cases[id] = (uint16_t)state->cases[id];
        self->cases = cases;
        self->case_count = state->effects.cases;
    }
    note_store own = state->notes[thread + 1];
    noted_moves *noted = take_room(self, sizeof *noted + own.count * sizeof(note));
    if (own.count)
        own.items = memcpy(noted + 1, own.items, own.count * sizeof(note));
    *noted = (noted_moves){self->cases, own};
    return noted;
}

static const made_nodes *keep_new_nodes(lone_runs *self) {
    const search_state *state = self->state;
    uint32_t count = state->word_count - state->loaded_words;
    made_nodes *made = take_room(self, sizeof *made + count * sizeof(cset_word));
    *made = (made_nodes){state->loaded_nodes, state->loaded_words, count};
    memcpy(made->words, state->words + state->loaded_words, count * sizeof(cset_word));
    return made;
}

static void note_shortcut(lone_runs *self, unsigned number, lone_move *move) {
    const search_state *state = self->state;
    const state_thread *thread = &state->threads[number];
    if (state->effects.old_edits || thread->head.register_count >= SHORTCUT_REGISTERS ||
        (state->effects.edits && state->context->start.algorithm->thread_state))
        return;
    move->at = thread->head.at;
    move->steps = state->effects.steps;
    memcpy(move->registers, thread->registers, sizeof move->registers);
    move->made = state->effects.edits ? keep_new_nodes(self) : NULL;
    if (state->context->watcher)
        move->noted = keep_notes(self, number);
}

/* A data race depends on where the others are. It is found when the move is repeated. */
static bool ends_run(const search_state *state, move_result result, const move_footprint *touches) {
    return result != MOVE_MADE || touches->is_ordered ||
           state->effects.violated & ~PROPERTY_BIT(DATA_RACE_FREEDOM);
}

static lone_run run_alone(lone_runs *self, unsigned number) {
    search_state *state = self->state;
    const state_thread *thread = &state->threads[number];
    size_t most = MOVES_ALONE + MOVES_PER_KEY * state->context->all_keys.count;
    lone_run run = {0};
    landmark mark;
    mark.at = NULL;
    bool writes = false;
    while (!run.spins) {
        ARRAY_RESERVE(&self->moves, run.count + 1);
        lone_move *move = &self->moves.items[run.count++];
        move->at = NULL;
        move->noted = NULL;
        move_result result = traced_move(state, number, &move->touches);
        writes |= move->touches.writes;
        run.waits |= move->touches.may_wait;
        run.stalls = result == MOVE_BLOCKED && !writes;
        run.is_endless = result == MOVE_ABANDONED || run.count == most || run.count == UINT16_MAX;
        if (run.is_endless || ends_run(state, result, &move->touches))
            break;
        if (is_back_at(&mark, thread)) {
            if (writes || mark.edits != edits_in(state))
                break;
            run.spins = run.waits = run.stalls = true;
        }
        footprint_add(&run.all, &move->touches);
        if (!writes) /* even a store that changes nothing may race */
            note_shortcut(self, number, move);
        if (!(run.count & (run.count - 1))) {
            mark.at = thread->head.at;
            mark.edits = edits_in(state);
            memcpy(mark.registers, thread->registers, register_bytes(mark.at));
        }
    }
    run.steps = state->effects.steps;
    return run;
}

/* Its cases are not counted, or the counts would depend on the cache. */
static const lone_run *add_run(lone_runs *self, const pool_id *parts, unsigned thread) {
    uint64_t cases[PROPERTY_COUNT];
    memcpy(cases, self->state->cases, sizeof cases);
    memset(self->state->cases, 0, sizeof cases);
    state_load(self->state, parts);
    self->state->is_trial = true;
    self->cases = NULL;
    self->case_count = 0;
    lone_run run = run_alone(self, thread);
    self->state->is_trial = false;
    memcpy(self->state->cases, cases, sizeof cases);
    size_t move_bytes = run.count * sizeof(lone_move);
    lone_run *kept = take_room(self, sizeof run + move_bytes);
    *kept = run;
    memcpy(kept->moves, self->moves.items, move_bytes);
    return kept;
}

static pool_id locks_of_others(search_context *context, const pool_id *parts, unsigned thread) {
    uint64_t locks[MAX_SEARCH_THREADS * MAX_HELD];
    size_t count = 0;
    for (unsigned other = 0; other < context->threads; other++) {
        const thread_head *head = pooled_thread(context, parts[PART_THREADS + other]);
        for (unsigned i = 0; other != thread && i < head->held_count; i++) {
            held_lock lock = pooled_locks(head)[i];
            locks[count++] = (uint64_t)lock.node << 32 | (unsigned)lock.word << 1 | lock.shared;
        }
    }
    return count ? pool_add(&context->parts, locks, count) : 0;
}

const lone_run *lone_run_from(lone_runs *self, const pool_id *parts, unsigned thread) {
    search_state *state = self->state;
    search_context *context = state->context;
    pool_id part = parts[PART_THREADS + thread];
    const thread_head *head = pooled_thread(context, part);
    /* No linked node leads to a loose one. */
    bool needs_loose =
        parts[PART_LOOSE] && may_hold_loose(head, linked_node_count(state, parts[PART_LINKED]));
    pool_id key[KEY_WIDTH] = {
        [KEY_LINKED] = parts[PART_LINKED],
        [KEY_LOOSE] = needs_loose ? parts[PART_LOOSE] : 0,
        [KEY_THREAD] = plan_in(head->status)
                           ? thread_with_status(state, part, status_of(0, running_in(head->status)))
                           : part,
        [KEY_NOTES] = context->has_left_locks ? parts[PART_NOTES] : 0,
        [KEY_OWN_NOTES] = context->watcher ? parts[part_of_keeper(context, thread + 1)] : 0,
        [KEY_LOCKS] = locks_of_others(context, parts, thread)};
    uint32_t number = states_add(&self->keys, key);
    if (number == self->runs.count)
        ARRAY_PUSH(&self->runs, add_run(self, parts, thread));
    return self->runs.items[number];
}

static void take_shortcut(search_state *state, unsigned number, const lone_move *to) {
    state_thread *thread = &state->threads[number];
    if (has_yet_to_invoke(thread))
        add_invoke_to_history(state, number, running_in(thread->head.status) - 1);
    state->loaded[PART_THREADS + number] = NOT_LOADED;
    state->effects.steps += to->steps;
    thread->head.at = to->at;
    thread->head.register_count = to->at->register_count;
    memcpy(thread->registers, to->registers, sizeof to->registers);
    if (to->made)
        state_add_nodes(state, to->made->words, to->made->word_count);
}

/* Its new nodes must get the numbers that they had. */
static bool has_shortcut(const search_state *state, const lone_move *to) {
    return to->at && (!to->made || (to->made->old_nodes == state->node_count &&
                                    to->made->old_words == state->word_count));
}

static bool make_moves(search_state *state, unsigned thread, uint32_t moves) {
    move_result result = MOVE_MADE;
    for (; moves > 0 && result == MOVE_MADE; moves--)
        result = state_move(state, thread);
    assert(result == MOVE_MADE || result == MOVE_ABANDONED);
    return result == MOVE_MADE;
}

static void restore_notes(search_state *state, unsigned thread, const noted_moves *noted) {
    note_store *own = &state->notes[thread + 1];
    ARRAY_RESERVE(own, noted->notes.count);
    for (size_t i = 0; i < noted->notes.count; i++) {
        own->items[i] = noted->notes.items[i];
        own->items[i].key.thread = (uint8_t)(thread + 1);
    }
    own->count = noted->notes.count;
    own->filter = noted->notes.filter;
    state->loaded_notes[thread + 1] = NOT_LOADED;
    for (size_t id = 0; noted->cases && id < PROPERTY_COUNT; id++)
        state->cases[id] += noted->cases[id];
}

/* Moves that commute and change no older node or lock change no notes but their thread's. */
bool lone_run_repeat(lone_runs *self, const lone_run *run, unsigned thread, uint32_t moves) {
    search_state *state = self->state;
    bool watched = state->context->watcher;
    uint32_t made = watched && state->loaded_notes[thread + 1] == NOT_LOADED ? 0 : moves;
    while (made && !has_shortcut(state, &run->moves[made - 1]))
        made--;
    if (made)
        take_shortcut(state, thread, &run->moves[made - 1]);
    if (made && watched)
        restore_notes(state, thread, run->moves[made - 1].noted);
    return make_moves(state, thread, moves - made);
}

static const packed_turn *make_turn(lone_runs *self, const lone_run *run, const pool_id *parts,
                                    unsigned thread, uint32_t moves) {
    search_state *state = self->state;
    state_load(state, parts);
    state->history = 0;
    packed_turn made = {.loose_before = parts[PART_LOOSE], .result = MOVE_ABANDONED};
    if (lone_run_repeat(self, run, thread, moves - 1))
        made.result = state_move(state, thread);
    made.steps = state->effects.steps;
    made.changed = state->effects.changed;
    made.returned = state->result;
    if (gives_a_state(made.result) || made.result == MOVE_BLOCKED)
        made.change = pack_change(state, thread);
    self->bytes += sizeof made;
    return arena_copy(&self->memory, &made, sizeof made);
}

/* A run may serve states that differ in their loose nodes, but a turn has all nodes. */
const packed_turn *lone_run_turn(lone_runs *self, const lone_run *run, const pool_id *parts,
                                 unsigned thread, uint32_t moves) {
    assert(!self->state->context->watcher && moves >= 1 && moves <= run->count);
    lone_move *last = (lone_move *)&run->moves[moves - 1];
    if (last->turn && last->turn->loose_before == parts[PART_LOOSE])
        return last->turn;
    memo_key key = {(uintptr_t)last, parts[PART_LOOSE]};
    uint32_t place;
    if (!last->turn || !memo_get(&self->turn_places, key, &place)) {
        place = memo_put(&self->turn_places, key, (uint32_t)self->turns.count);
        ARRAY_PUSH(&self->turns, make_turn(self, run, parts, thread, moves));
    }
    return last->turn = self->turns.items[place];
}
