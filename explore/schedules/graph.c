#include "explore/schedules/graph.h"

#include "base/arena.h"
#include "base/map.h"
#include "explore/executions/baseline.h"

typedef struct {
    const graph_move *latest, *next;
} lane_moves;

struct graph_state {
    traced_machine *at; /* until every move from here is known */
    uint32_t number;
    unsigned untried;
    lane_moves lanes[];
};

struct lane_graph {
    size_t lanes;
    arena pool;
    ARRAY(graph_state *) states;
    map by_hash;
};

static uint32_t thread_of(unsigned lane) {
    return lane + 1;
}

uint32_t maker_of_lane(unsigned lane) {
    return thread_of(lane) * MAKERS_PER_THREAD + 1;
}

unsigned lane_of_maker(uint32_t maker) {
    return maker / MAKERS_PER_THREAD - thread_of(0);
}

static graph_state *add_state(lane_graph *self, traced_machine *at, const graph_state *from,
                              unsigned lane, const graph_move *by) {
    graph_state *state = arena_take(&self->pool, sizeof *state + self->lanes * sizeof(lane_moves));
    *state = (graph_state){at, (uint32_t)self->states.count, 0};
    for (unsigned each = 0; each < self->lanes; each++) {
        const graph_move *latest = !from ? NULL : each == lane ? by : from->lanes[each].latest;
        state->lanes[each] = (lane_moves){latest, NULL};
        state->untried += !latest || !latest->returns;
    }
    traced_rest(at);
    ARRAY_PUSH(&self->states, state);
    return state;
}

lane_graph *lane_graph_new(const setup *start, const program *lanes, problem *why) {
    traced_machine *first = traced_new(start, why);
    if (!first)
        return NULL;
    lane_graph *self = allocate(1, sizeof *self);
    self->lanes = lanes->count;
    for (unsigned lane = 0; lane < lanes->count; lane++)
        traced_give(first, thread_of(lane), operation_for(start->algorithm, lanes->items[lane]));
    add_state(self, first, NULL, 0, NULL);
    return self;
}

void lane_graph_free(lane_graph *self) {
    if (!self)
        return;
    ARRAY_EACH(state, &self->states)
        traced_free((*state)->at);
    ARRAY_FREE(&self->states);
    map_free(&self->by_hash);
    arena_free(&self->pool);
    free(self);
}

size_t lane_graph_size(const lane_graph *self) {
    return self->states.count;
}

graph_position lane_graph_start(const lane_graph *self) {
    return (graph_position){.state = self->states.items[0]};
}

uint64_t hash_position(const graph_position *of) {
    uint64_t hash = of->state->number;
    for (unsigned lane = 0; lane < MAX_LANES; lane++)
        if (of->left[lane])
            hash = hash_more(hash, (uint64_t)of->left[lane] * MAX_LANES + lane);
    return hash;
}

const graph_move *latest_move(const graph_position *at, unsigned lane) {
    return at->state->lanes[lane].latest;
}

bool lane_has_returned(const graph_position *at, unsigned lane) {
    return latest_move(at, lane) && latest_move(at, lane)->returns;
}

static graph_move describe_move(lane_graph *self, const traced_machine *after, uint32_t thread,
                                stride_result result) {
    const stride *taken = traced_latest(after);
    const machine *simulator = traced_simulator(after);
    graph_move move = {.count = (uint32_t)taken->actions.count,
                       .returns = taken->returned,
                       .coming = traced_coming(after, thread)};
    move.actions = arena_copy(&self->pool, taken->actions.items, move.count * sizeof(action));
    for (uint32_t i = 0; i < move.count; i++)
        move.shared = is_shared(&move.actions[i]) ? i + 1 : move.shared;
    if (result == STRIDE_FAULTED) {
        move.kind = MOVE_FAULTS;
        move.fault = intern(machine_fault(simulator)->why.message);
    } else if (result == STRIDE_BLOCKED) {
        move.kind = MOVE_BLOCKED;
        move.holder = machine_view(simulator, thread).holder - thread_of(0);
    } else if (taken->restarted || machine_state(simulator, thread) == THREAD_SPINNING) {
        move.kind = MOVE_RESTARTS;
    } else if (move.returns) {
        move.result = machine_view(simulator, thread).result;
    }
    return move;
}

const graph_move *next_move(lane_graph *self, const graph_position *at, unsigned lane) {
    graph_state *from = at->state;
    if (from->lanes[lane].next)
        return from->lanes[lane].next;
    traced_machine *after = from->at;
    if (--from->untried)
        after = traced_copy(after);
    else
        from->at = NULL;
    graph_move *move = arena_take(&self->pool, sizeof *move);
    *move =
        describe_move(self, after, thread_of(lane), traced_stride(after, thread_of(lane), false));
    move->previous = from->lanes[lane].latest;
    move->depth = move->previous ? move->previous->depth + 1 : 0;
    map_entry *known =
        move->kind == MOVE_TAKEN ? map_put(&self->by_hash, traced_hash(after)) : NULL;
    if (known && !known->pointer)
        known->pointer = add_state(self, after, from, lane, move);
    else
        traced_free(after);
    move->target = known ? known->pointer : NULL;
    return from->lanes[lane].next = move;
}

bool final_contents(const graph_position *at, key_list *keys) {
    traced_machine *copy = traced_copy(at->state->at);
    bool found = traced_contents(copy, keys);
    traced_free(copy);
    return found;
}
