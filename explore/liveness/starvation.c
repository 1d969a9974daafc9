#include "explore/liveness/starvation.h"

#include "explore/bfs/graph.h"

/* The threads' places. The rival's plan is the later one, so packing never swaps them. */
enum { RIVAL, VICTIM };
/* A state's first edge is the victim's move. The others are the operations of the menu or, while
 * the rival is in one, its next move. */
enum { VICTIM_SLOT, RIVAL_SLOT };
enum { NEAREST_HORIZON = 2, FARTHEST_HORIZON = 32 };
enum { MAX_RIVAL_MOVES = 300, STATES_PER_CHECK = 128 };

#define BEGINS UINT32_MAX

typedef struct {
    uint32_t parent; /* or, if the slot is BEGINS, the number of a start */
    uint32_t slot;
} arrival;

typedef struct {
    const hunt_orders *orders;
    search_context *context;
    search_state *now;
    state_table states;
    ARRAY(arrival) arrivals;
    graph moves;
    size_t bytes;
    uint64_t steps;
    bool victim_writes; /* and so the rival's reads no longer commute with its steps */
    bool starts_again, left_some_out;
    candidate *found;
} hunt;

void add_rival(search_context *context) {
    uint16_t endless = (uint16_t)context->plans.count;
    ARRAY_PUSH(&context->plans, (plan){0, (uint16_t)context->menu.count, endless, 1});
    context->first_plans[RIVAL] = endless;
    context->wraps_versions = true;
    context->top_version = INT64_MAX;
}

static bool runs(const hunt *self, uint32_t state, unsigned thread) {
    return running_in(
        packed_status(self->context, state_at(&self->states, state)[PART_THREADS + thread]));
}

static bool rival_pauses(const hunt *self) {
    return !self->orders->whole_updates &&
           (self->victim_writes || state_effects(self->now)->changed);
}

static move_result make(hunt *self, state_move_label next, move_list *made) {
    if (made)
        ARRAY_PUSH(made, next);
    return next.invokes ? state_invoke(self->now, next.thread, next.invokes - 1U)
                        : state_move(self->now, next.thread);
}

/* Adds the moves to `made`, unless that is NULL. */
static move_result take_slot(hunt *self, uint32_t state, unsigned slot, move_list *made) {
    state_load(self->now, state_at(&self->states, state));
    state_move_label first = slot == VICTIM_SLOT
                                 ? (state_move_label){VICTIM, (uint16_t)(self->orders->victim + 1)}
                                 : (state_move_label){RIVAL, (uint16_t)slot};
    if (runs(self, state, first.thread))
        first.invokes = 0;
    move_result result = make(self, first, made);
    if (slot == VICTIM_SLOT)
        return result;
    for (unsigned left = MAX_RIVAL_MOVES; result == MOVE_MADE && !rival_pauses(self); left--) {
        if (!left)
            return self->orders->whole_updates ? MOVE_BLOCKED : MOVE_MADE;
        result = make(self, (state_move_label){RIVAL, 0}, made);
    }
    return result;
}

static void add_way_to(hunt *self, uint32_t state) {
    number_list way = {0};
    for (; self->arrivals.items[state].slot != BEGINS; state = self->arrivals.items[state].parent)
        ARRAY_PUSH(&way, state);
    *self->found =
        (candidate){.found = true, .start = self->arrivals.items[state].parent, .thread = VICTIM};
    while (way.count) {
        arrival next = self->arrivals.items[way.items[--way.count]];
        take_slot(self, next.parent, next.slot, &self->found->moves);
    }
    ARRAY_FREE(&way);
}

/* Takes in what a move has made of the world, and gives the edge. */
static uint32_t settle(hunt *self, move_result result, arrival way) {
    const move_effects *effects = state_effects(self->now);
    bool by_victim = way.slot == VICTIM_SLOT;
    self->steps += effects->steps;
    self->left_some_out |= result == MOVE_ABANDONED;
    if (by_victim && effects->changed && !self->victim_writes && !self->orders->whole_updates)
        self->victim_writes = self->starts_again = true;
    if (result != MOVE_MADE && (by_victim || result != MOVE_RETURNED))
        return result == MOVE_BLOCKED ? EDGE_BLOCKED : EDGE_NONE;
    packed_state after;
    state_pack(self->now, after.parts, NULL);
    uint32_t number = states_add(&self->states, after.parts);
    if (number == self->arrivals.count)
        ARRAY_PUSH(&self->arrivals, way);
    return number;
}

static bool has_slot(const hunt *self, uint32_t state, unsigned slot) {
    if (slot == VICTIM_SLOT || runs(self, state, RIVAL))
        return slot <= RIVAL_SLOT;
    return !self->context->menu.items[slot - 1].code->read_only;
}

static void expand(hunt *self, uint32_t state) {
    for (unsigned slot = 0; slot < self->moves.width; slot++) {
        uint32_t edge =
            has_slot(self, state, slot)
                ? settle(self, take_slot(self, state, slot, NULL), (arrival){state, slot})
                : EDGE_NONE;
        ARRAY_PUSH(&self->moves.edges, edge);
    }
    self->starts_again |= self->context->forgot_too_much;
    self->starts_again |= types_revise(&self->context->types) && self->context->coalesces_reads;
    if (!self->starts_again && edge_at(&self->moves, state, VICTIM_SLOT) == EDGE_BLOCKED)
        add_way_to(self, state);
}

/* A cycle begins between two updates if it can, so that each lap has the same ones. */
static uint32_t first_of_cycle(const hunt *self, const number_list *members) {
    bool victim_steps = false;
    uint64_t best = UINT64_MAX;
    ARRAY_EACH(state, members) {
        bool steps = edge_stays(&self->moves, *state, VICTIM_SLOT);
        uint64_t rank = ((uint64_t)runs(self, *state, RIVAL) * 2 + !steps) << 32 | *state;
        victim_steps |= steps;
        best = rank < best ? rank : best;
    }
    return victim_steps ? (uint32_t)best : EDGE_NONE;
}

static uint32_t follow_slot(hunt *self, uint32_t state, unsigned slot, move_list *made) {
    take_slot(self, state, slot, made);
    return edge_at(&self->moves, state, slot);
}

static void take_component(void *context, const number_list *members) {
    hunt *self = context;
    uint32_t state = self->found->found ? EDGE_NONE : first_of_cycle(self, members);
    if (state == EDGE_NONE)
        return;
    add_way_to(self, state);
    number_list slots = {0};
    graph_cycle(&self->moves, state, 1U << VICTIM_SLOT, &slots);
    size_t lead_in = 0; /* so that the cycle ends with the victim's steps, which a witness shows */
    for (; lead_in < slots.count && slots.items[lead_in] == VICTIM_SLOT; lead_in++)
        state = follow_slot(self, state, VICTIM_SLOT, &self->found->moves);
    for (size_t i = 0; i < slots.count; i++)
        state =
            follow_slot(self, state, slots.items[(lead_in + i) % slots.count], &self->found->cycle);
    ARRAY_FREE(&slots);
}

static void look_for_cycle(hunt *self) {
    size_t known = self->moves.edges.count;
    while (self->moves.edges.count < (size_t)self->states.count * self->moves.width)
        ARRAY_PUSH(&self->moves.edges, EDGE_NONE);
    graph_components(&self->moves, NULL, take_component, self);
    self->moves.edges.count = known;
}

static bool spend(hunt *self) {
    budget *limits = self->orders->limits;
    size_t bytes = states_bytes(&self->states) + 2 * self->arrivals.capacity * sizeof(arrival) +
                   self->moves.edges.capacity * sizeof(uint32_t);
    limits->bytes += (int64_t)bytes - (int64_t)self->bytes;
    limits->steps += self->steps;
    self->bytes = bytes;
    self->steps = 0;
    return budget_check(limits, self->context);
}

static void begin(hunt *self) {
    const state_table *starts = &self->orders->starts->states;
    states_clear(&self->states, starts->width, 0);
    self->arrivals.count = self->moves.edges.count = 0;
    self->starts_again = self->left_some_out = false;
    self->context->forgot_too_much = self->context->met_horizon = false;
    for (uint32_t start = 0; start < starts->count; start++) {
        state_load(self->now, state_at(starts, start));
        settle(self, MOVE_MADE, (arrival){start, BEGINS});
    }
}

/* False if a limit ended it. Cycles are sought each time that the states have doubled. */
static bool sweep(hunt *self) {
    begin(self);
    for (uint32_t done = 0; done < self->states.count && !self->found->found;) {
        expand(self, done++);
        if (self->starts_again)
            return true;
        bool is_cut = self->states.count > self->orders->most_states ||
                      (done % STATES_PER_CHECK == 0 && !spend(self));
        if (is_cut || done == self->states.count || !(done & (done - 1)))
            look_for_cycle(self);
        if (is_cut)
            return false;
    }
    return true;
}

static bool sweep_until_sound(hunt *self) {
    bool whole;
    do
        whole = sweep(self);
    while (self->starts_again);
    return whole;
}

hunt_ending hunt_starvation(const hunt_orders *orders, candidate *found) {
    search_context *context = orders->context;
    hunt job = {.orders = orders, .context = context, .now = state_new(context), .found = found};
    job.moves.width = (unsigned)context->menu.count + 1;
    *found = (candidate){0};
    remember_nothing(context);
    bool whole;
    context->horizon = NEAREST_HORIZON;
    while ((whole = sweep_until_sound(&job)) && !found->found && context->met_horizon &&
           context->horizon < FARTHEST_HORIZON)
        context->horizon += (context->horizon + 1) / 2;
    context->horizon = 0;
    spend(&job);
    orders->limits->bytes -= (int64_t)job.bytes;
    state_free(job.now);
    states_free(&job.states);
    ARRAY_FREE(&job.arrivals);
    graph_free(&job.moves);
    return found->found ? HUNT_FOUND : whole && !job.left_some_out ? HUNT_SAW_ALL : HUNT_CUT_OFF;
}
