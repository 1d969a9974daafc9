#include "explore/sweep/clue.h"

typedef struct {
    model *rules;
    world *now;
    packed_state state;
    uint32_t names[MOST_SEARCH_THREADS]; /* by place; 0 until the thread has one */
    counterexample made;
} follower;

void clue_free(clue *self) {
    ARRAY_FREE(&self->moves);
    ARRAY_FREE(&self->cycle);
    *self = (clue){0};
}

static void pack(follower *self) {
    thread_order order;
    follower before = *self;
    world_pack(self->now, self->state.parts, &order);
    for (unsigned place = 0; place < self->rules->threads; place++)
        self->names[place] = before.names[order.from[place]];
}

static uint32_t name_at(follower *self, unsigned place) {
    if (!self->names[place]) {
        ARRAY_PUSH(&self->made.scene.programs, (program){0});
        self->names[place] = (uint32_t)self->made.scene.programs.count;
    }
    return self->names[place];
}

static move_result make(follower *self, model_move next) {
    world_load(self->now, self->state.parts);
    return next.invokes ? world_invoke(self->now, next.thread, next.invokes - 1U)
                        : world_move(self->now, next.thread);
}

static void follow(follower *self, const move_list *moves, schedule *steps) {
    ARRAY_EACH(next, moves) {
        uint32_t thread = name_at(self, next->thread);
        if (next->invokes)
            ARRAY_PUSH(&self->made.scene.programs.items[thread - 1],
                       self->rules->menu.items[next->invokes - 1]);
        move_result result = make(self, *next);
        for (uint32_t i = 0; steps && i < world_effects(self->now)->steps; i++)
            schedule_add_step(steps, thread);
        if (result != MOVE_MADE && result != MOVE_RETURNED)
            return;
        pack(self);
    }
}

static void add_searches(follower *self, const key_list *keys) {
    const cset_operation *code = &self->rules->start.algorithm->set_operations[OP_SEARCH];
    if (!self->made.scene.programs.count)
        name_at(self, 0);
    ARRAY_EACH(key, keys)
        ARRAY_PUSH(&self->made.scene.programs.items[0], (operation){code, *key});
}

static void add_ending(follower *self, const clue *from) {
    counterexample *made = &self->made;
    made->contents = from->ending == THEN_CONTENTS;
    made->thread = self->names[from->thread];
    if (from->ending == THEN_SEARCHES) {
        add_searches(self, &self->rules->all_keys);
        made->thread = 1;
    }
    if (from->ending == THEN_SEARCHES || from->ending == THEN_ALONE)
        ARRAY_PUSH(&made->steps, (turn){made->thread, TO_THE_END});
    for (unsigned lap = 0; lap < SHOWN_LAPS; lap++)
        follow(self, &from->cycle, lap ? NULL : &made->cycle);
}

counterexample clue_follow(const clue *self, model *rules, const setup *start, bool renames) {
    follower job = {.rules = rules, .now = world_new(rules), .made.scene.start = setup_copy(start)};
    for (unsigned thread = 0; !renames && thread < rules->threads; thread++)
        name_at(&job, thread);
    problem ignored;
    machine *built = machine_new(start, (event_sink){0}, &ignored);
    if (built && world_import(job.now, built)) {
        pack(&job);
        follow(&job, &self->moves, &job.made.steps);
        add_ending(&job, self);
    }
    machine_free(built);
    world_free(job.now);
    return job.made;
}
