#include "explore/sweep/starvation.h"

#include "explore/sweep/graph.h"

enum { MOST_STATES = 30000, VICTIM = 0, RIVAL = 1 };

typedef struct {
    uint32_t parent; /* or, for a state that the invoke made, the number of a start */
    model_move by;
} origin_of_state;

/* A state's first edge is the victim's move; the others are the operations of the menu. */
typedef struct {
    model *rules;
    world *now;
    state_table states;
    ARRAY(origin_of_state) origins;
    graph moves;
    uint64_t steps;
    clue found;
} hunt;

static uint32_t keep(hunt *self, uint32_t parent, model_move by) {
    packed_state after;
    world_pack(self->now, after.parts, NULL);
    uint32_t number = states_add(&self->states, after.parts);
    if (number == self->origins.count)
        ARRAY_PUSH(&self->origins, (origin_of_state){parent, by});
    return number;
}

static model_move move_in(unsigned slot) {
    return (model_move){slot ? RIVAL : VICTIM, (uint16_t)slot};
}

static uint32_t try_slot(hunt *self, uint32_t state, unsigned slot) {
    if (state >= MOST_STATES || (slot && self->rules->menu.items[slot - 1].code->read_only))
        return EDGE_NONE;
    cset_result ignored;
    world_load(self->now, state_at(&self->states, state));
    bool goes_on = slot ? world_run_alone(self->now, self->rules->menu.items[slot - 1], &ignored) ==
                              MOVE_RETURNED
                        : world_move(self->now, VICTIM) == MOVE_MADE;
    self->steps += world_effects(self->now)->steps;
    return goes_on && !world_effects(self->now)->keeps_locks ? keep(self, state, move_in(slot))
                                                             : EDGE_NONE;
}

static void add_way_to(hunt *self, uint32_t state) {
    origin_of_state way = self->origins.items[state];
    if (way.by.thread == VICTIM && way.by.invokes)
        self->found.start = way.parent;
    else
        add_way_to(self, way.parent);
    ARRAY_PUSH(&self->found.moves, way.by);
}

static void take_component(void *context, const number_list *members) {
    hunt *self = context;
    uint32_t first = UINT32_MAX;
    ARRAY_EACH(state, members)
        if (*state < first && edge_stays(&self->moves, *state, VICTIM))
            first = *state;
    if (self->found.found || first == UINT32_MAX)
        return;
    self->found.found = true;
    add_way_to(self, first);
    number_list slots = {0};
    graph_cycle(&self->moves, first, 1U << VICTIM, &slots);
    size_t lead_in = 0; /* so that the cycle ends with the victim's steps, which a witness shows */
    for (; lead_in < slots.count && slots.items[lead_in] == VICTIM; lead_in++)
        ARRAY_PUSH(&self->found.moves, move_in(VICTIM));
    for (size_t i = 0; i < slots.count; i++)
        ARRAY_PUSH(&self->found.cycle, move_in(slots.items[(lead_in + i) % slots.count]));
    ARRAY_FREE(&slots);
}

clue find_starvation(model *rules, budget *limits, const start_list *starts, unsigned menu_place,
                     bool *saw_all) {
    hunt job = {.rules = rules, .now = world_new(rules)};
    job.moves.width = (unsigned)rules->menu.count + 1;
    states_clear(&job.states, starts->states.width, 0);
    for (uint32_t start = 0; start < starts->states.count; start++) {
        world_load(job.now, state_at(&starts->states, start));
        if (world_invoke(job.now, VICTIM, menu_place) == MOVE_MADE)
            keep(&job, start, (model_move){VICTIM, (uint16_t)(menu_place + 1)});
    }
    for (uint32_t state = 0; state < job.states.count; state++)
        for (unsigned slot = 0; slot < job.moves.width; slot++)
            ARRAY_PUSH(&job.moves.edges, try_slot(&job, state, slot));
    if (job.states.count)
        graph_components(&job.moves, NULL, take_component, &job);
    limits->steps += job.steps;
    *saw_all = job.states.count <= MOST_STATES;
    world_free(job.now);
    states_free(&job.states);
    ARRAY_FREE(&job.origins);
    graph_free(&job.moves);
    return job.found;
}
