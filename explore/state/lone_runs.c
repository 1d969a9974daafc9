#include "explore/state/lone_runs.h"

#include <string.h>

#include "explore/state/unpacked.h"

/* No operation on a small structure takes so many moves alone. */
enum { MOVES_ALONE = 400, MOVES_PER_KEY = 40 };
enum { CACHE_BYTES = 2 << 20 };
enum { KEY_LINKED, KEY_LOOSE, KEY_THREAD, KEY_NOTES, KEY_OWN_NOTES, KEY_LOCK_HOLDERS };

void lone_runs_free(lone_runs *self) {
    states_free(&self->keys);
    ARRAY_FREE(&self->runs);
    ARRAY_FREE(&self->moves);
    arena_free(&self->memory);
}

void lone_runs_trim(lone_runs *self) {
    const search_context *context = self->state->context;
    if (self->keys.width && self->bytes < CACHE_BYTES && self->watched == context->watched)
        return;
    states_clear(&self->keys, KEY_LOCK_HOLDERS + context->threads - 1, self->keys.count);
    arena_reset(&self->memory);
    self->runs.count = self->bytes = 0;
    self->watched = context->watched;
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

static const noted_moves *keep_notes(lone_runs *self, unsigned thread) {
    const search_state *state = self->state;
    size_t bytes = sizeof(noted_moves);
    ARRAY_EACH(each, &state->notes)
        bytes += each->key.thread == thread + 1 ? sizeof *each : 0;
    noted_moves *noted = arena_take(&self->memory, bytes);
    self->bytes += bytes;
    noted->count = 0;
    ARRAY_EACH(each, &state->notes)
        if (each->key.thread == thread + 1)
            noted->notes[noted->count++] = *each;
    for (size_t id = 0; id < PROPERTY_COUNT; id++)
        noted->cases[id] = (uint16_t)state->cases[id];
    return noted;
}

static void note_shortcut(lone_runs *self, unsigned number, lone_move *move) {
    const search_state *state = self->state;
    const state_thread *thread = &state->threads[number];
    if (state->effects.edits || thread->head.register_count >= SHORTCUT_REGISTERS)
        return;
    move->at = thread->head.at;
    move->steps = state->effects.steps;
    memcpy(move->registers, thread->registers, sizeof move->registers);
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
    lone_run run = run_alone(self, thread);
    self->state->is_trial = false;
    memcpy(self->state->cases, cases, sizeof cases);
    size_t move_bytes = run.count * sizeof(lone_move);
    lone_run *kept = arena_take(&self->memory, sizeof run + move_bytes);
    *kept = run;
    memcpy(kept->moves, self->moves.items, move_bytes);
    self->bytes += sizeof run + move_bytes;
    return kept;
}

const lone_run *lone_run_from(lone_runs *self, const pool_id *parts, unsigned thread) {
    const search_context *context = self->state->context;
    pool_id key[KEY_LOCK_HOLDERS + MAX_SEARCH_THREADS] = {
        [KEY_LINKED] = parts[PART_LINKED],
        [KEY_LOOSE] = parts[PART_LOOSE],
        [KEY_THREAD] = parts[PART_THREADS + thread],
        [KEY_NOTES] = parts[PART_NOTES],
        [KEY_OWN_NOTES] = context->watcher ? parts[part_of_keeper(self->state, thread + 1)] : 0};
    for (unsigned other = 0, end = KEY_LOCK_HOLDERS; other < context->threads; other++) {
        pool_id part = parts[PART_THREADS + other];
        if (other != thread && ((const thread_head *)pool_words(&context->parts, part))->held_count)
            key[end++] = part;
    }
    uint32_t number = states_add(&self->keys, key);
    if (number == self->runs.count)
        ARRAY_PUSH(&self->runs, add_run(self, parts, thread));
    return self->runs.items[number];
}

static void take_shortcut(search_state *state, unsigned number, const lone_move *to) {
    state_thread *thread = &state->threads[number];
    if (has_yet_to_invoke(thread) && state->history)
        state->history = history_invoke(state->linearizability, state->history, number,
                                        running_in(thread->head.status) - 1);
    state->loaded[PART_THREADS + number] = NOT_LOADED;
    state->effects.steps += to->steps;
    thread->head.at = to->at;
    thread->head.register_count = to->at->register_count;
    memcpy(thread->registers, to->registers, sizeof to->registers);
}

static bool make_moves(search_state *state, unsigned thread, uint32_t moves) {
    move_result result = MOVE_MADE;
    for (; moves > 0 && result == MOVE_MADE; moves--)
        result = state_move(state, thread);
    assert(result == MOVE_MADE || result == MOVE_ABANDONED);
    return result == MOVE_MADE;
}

static void restore_notes(search_state *state, unsigned thread, const noted_moves *noted) {
    size_t count = 0;
    ARRAY_RESERVE(&state->notes, state->notes.count + noted->count);
    ARRAY_EACH(each, &state->notes)
        if (each->key.thread != thread + 1)
            state->notes.items[count++] = *each;
    for (size_t i = 0; i < noted->count; i++) {
        state->notes.items[count] = noted->notes[i];
        state->notes.items[count++].key.thread = (uint8_t)(thread + 1);
    }
    state->notes.count = count;
    state->loaded_notes[thread + 1] = NOT_LOADED;
    for (size_t id = 0; id < PROPERTY_COUNT; id++)
        state->cases[id] += noted->cases[id];
}

/* Moves that commute and change no node or lock change no notes but their thread's. */
bool lone_run_repeat(lone_runs *self, const lone_run *run, unsigned thread, uint32_t moves) {
    search_state *state = self->state;
    bool watched = state->context->watcher;
    uint32_t made = watched && state->loaded_notes[thread + 1] == NOT_LOADED ? 0 : moves;
    while (made && !run->moves[made - 1].at)
        made--;
    if (made)
        take_shortcut(state, thread, &run->moves[made - 1]);
    if (made && watched)
        restore_notes(state, thread, run->moves[made - 1].noted);
    return make_moves(state, thread, moves - made);
}
