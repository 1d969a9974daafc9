#include "explore/bfs/candidate.h"

#include <assert.h>

#include "explore/state/final_state.h"
#include "explore/state/stride.h"
#include "explore/witness/confirm.h"

typedef struct {
    search_context *context;
    search_state *now;
    packed_state state;
    uint32_t names[MAX_SEARCH_THREADS]; /* by place; 0 until the thread has one */
    counterexample made;
    const property_set *watched; /* in strides: one past that of the next move */
} candidate_replay;

move_result make_move(search_state *state, state_move_label next) {
    return next.invokes ? state_invoke(state, next.thread, next.invokes - 1U)
                        : state_move(state, next.thread);
}

void candidate_end_with(candidate *self, candidate_ending ending, unsigned thread) {
    if (self) {
        self->ending = ending;
        self->thread = thread;
    }
}

void candidate_free(candidate *self) {
    ARRAY_FREE(&self->moves);
    ARRAY_FREE(&self->cycle);
    ARRAY_FREE(&self->watched);
    *self = (candidate){0};
}

static void arrive_at(candidate_replay *self, const successor *next) {
    candidate_replay before = *self;
    self->state = next->state;
    for (unsigned place = 0; place < self->context->threads; place++)
        self->names[place] = before.names[next->order.from[place]];
}

static uint32_t name_at(candidate_replay *self, unsigned place) {
    if (!self->names[place]) {
        ARRAY_PUSH(&self->made.scene.programs, (program){0});
        self->names[place] = (uint32_t)self->made.scene.programs.count;
    }
    return self->names[place];
}

static void add_turn(candidate_replay *self, stride_turn taken, step_choice first,
                     schedule *steps) {
    uint32_t thread = name_at(self, taken.thread);
    assert(thread <= self->made.scene.programs.count && self->made.scene.programs.items);
    if (taken.invokes)
        ARRAY_PUSH(&self->made.scene.programs.items[thread - 1],
                   self->context->menu.items[taken.invokes - 1]);
    for (uint32_t i = 0; steps && i < taken.steps; i++)
        schedule_add(steps, (turn){thread, 1, i ? 0 : first});
}

static void follow_move(candidate_replay *self, state_move_label next, schedule *steps,
                        successor *after) {
    state_load(self->now, self->state.parts);
    move_result result = make_move(self->now, next);
    const move_effects *effects = state_effects(self->now);
    add_turn(self, (stride_turn){thread_in_label(next.thread), effects->steps, next.invokes},
             effects->choice, steps);
    state_pack_successor(self->now, result, after);
}

static void follow_stride(candidate_replay *self, state_move_label next, schedule *steps,
                          successor *after) {
    assert(self->watched); /* each move has one */
    self->context->watched = *--self->watched;
    if (next.invokes) {
        stride_invoke(self->now, self->state.parts, next.thread, next.invokes - 1U, after);
        uint32_t taken = after->effects.steps;
        if (taken || after->result != MOVE_MADE)
            add_turn(self, (stride_turn){next.thread, taken, next.invokes}, 0, steps);
        return;
    }
    strider *strides = strider_new(self->now);
    strides_begin(strides, self->state.parts, 0);
    for (unsigned number; strides_next(strides, after, &number) && number != next.thread;)
        continue;
    size_t count = 0;
    const stride_turn *turns = stride_turns(strides, &count);
    for (size_t i = 0; i < count; i++)
        add_turn(self, turns[i], 0, steps);
    strider_free(strides);
}

static void follow(candidate_replay *self, const move_list *moves, schedule *steps) {
    ARRAY_EACH(next, moves) {
        successor after = {.result = MOVE_ABANDONED};
        (self->context->takes_strides ? follow_stride : follow_move)(self, *next, steps, &after);
        if (!gives_a_state(after.result))
            return;
        arrive_at(self, &after);
    }
}

static void add_ending(candidate_replay *self, const candidate *from) {
    counterexample *made = &self->made;
    made->contents = from->ending == THEN_CONTENTS;
    made->thread = self->names[from->thread];
    if (from->ending == THEN_SEARCHES) {
        scenario_add_searches(&made->scene, &self->context->all_keys);
        made->thread = 1;
    }
    if (from->ending == THEN_READING) {
        final_reading reading = read_final_state(self->context, self->now, self->state.parts);
        assert(made->scene.programs.count); /* a final state follows some operation */
        while (reading.times--)
            ARRAY_PUSH(&made->scene.programs.items[0], reading.op);
        made->thread = 1;
    }
    if (from->ending != THEN_NOTHING && from->ending != THEN_CONTENTS)
        ARRAY_PUSH(&made->steps, (turn){made->thread, TO_THE_END, 0});
    for (unsigned lap = 0; lap < SHOWN_LAPS; lap++)
        follow(self, &from->cycle, lap ? NULL : &made->cycle);
}

bool candidate_confirm(const candidate *self, search_context *context, const setup *start,
                       bool renames, property_id broken, search_result *result) {
    candidate_replay job = {
        .context = context, .now = state_new(context), .made.scene.start = setup_copy(start)};
    renames &= !asks_thread_id(start->algorithm);
    for (unsigned thread = 0; !renames && thread < context->threads; thread++)
        name_at(&job, thread);
    property_set watched = context->watched;
    if (self->watched.count)
        job.watched = self->watched.items + self->watched.count;
    problem ignored;
    machine *built = machine_new(start, (event_sink){0}, &ignored);
    if (built && state_import(job.now, built)) {
        successor first = {0};
        state_pack_successor(job.now, MOVE_MADE, &first);
        arrive_at(&job, &first);
        follow(&job, &self->moves, &job.made.steps);
        add_ending(&job, self);
    }
    context->watched = watched;
    machine_free(built);
    state_free(job.now);
    recording *run =
        counterexample_confirm(&job.made, broken, &result->report.findings[broken].witness);
    if (run)
        result->examples[broken] = job.made;
    else
        counterexample_free(&job.made);
    recording_free(run);
    return run != NULL;
}
