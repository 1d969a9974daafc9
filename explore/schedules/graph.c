#include "explore/schedules/graph.h"

#include <assert.h>

#include "base/arena.h"
#include "base/map.h"
#include "explore/executions/baseline.h"

typedef struct {
    const graph_move *latest, *next;
} op_moves;

struct graph_state {
    traced_machine *at; /* until every move from here is known */
    uint32_t number;
    unsigned untried;
    op_moves ops[];
};

struct move_graph {
    size_t op_count;
    arena pool;
    ARRAY(graph_state *) states;
    map by_hash;
};

static uint32_t thread_of(unsigned op_index) {
    return op_index + 1;
}

uint32_t creator_of_op(unsigned op_index) {
    return thread_of(op_index) * CREATORS_PER_THREAD + 1;
}

unsigned op_of_creator(uint32_t creator) {
    return creator / CREATORS_PER_THREAD - thread_of(0);
}

static graph_state *add_state(move_graph *self, traced_machine *at, const graph_state *from,
                              unsigned op_index, const graph_move *by) {
    graph_state *state = arena_take(&self->pool, sizeof *state + self->op_count * sizeof(op_moves));
    *state = (graph_state){at, (uint32_t)self->states.count, 0};
    for (unsigned each = 0; each < self->op_count; each++) {
        const graph_move *latest = !from ? NULL : each == op_index ? by : from->ops[each].latest;
        state->ops[each] = (op_moves){latest, NULL};
        state->untried += !latest || !latest->returns;
    }
    machine_rest(at->simulator);
    ARRAY_PUSH(&self->states, state);
    return state;
}

move_graph *move_graph_new(const setup *start, const program *ops, problem *why) {
    traced_machine *first = traced_new(start, why);
    if (!first)
        return NULL;
    move_graph *self = allocate(1, sizeof *self);
    assert(ops->count <= MAX_SCHEDULED_OPS);
    self->op_count = ops->count;
    for (unsigned op_index = 0; op_index < ops->count; op_index++)
        traced_give(first, thread_of(op_index),
                    operation_for(start->algorithm, ops->items[op_index]));
    add_state(self, first, NULL, 0, NULL);
    return self;
}

void move_graph_free(move_graph *self) {
    if (!self)
        return;
    ARRAY_EACH(state, &self->states)
        traced_free((*state)->at);
    ARRAY_FREE(&self->states);
    map_free(&self->by_hash);
    arena_free(&self->pool);
    free(self);
}

size_t move_graph_size(const move_graph *self) {
    return self->states.count;
}

graph_position move_graph_start(const move_graph *self) {
    return (graph_position){.state = self->states.items[0]};
}

uint64_t hash_position(const graph_position *of) {
    uint64_t hash = of->state->number;
    for (unsigned op_index = 0; op_index < MAX_SCHEDULED_OPS; op_index++)
        if (of->left[op_index])
            hash = hash_more(hash, (uint64_t)of->left[op_index] * MAX_SCHEDULED_OPS + op_index);
    return hash;
}

const graph_move *latest_move(const graph_position *at, unsigned op_index) {
    return at->state->ops[op_index].latest;
}

bool op_has_returned(const graph_position *at, unsigned op_index) {
    return latest_move(at, op_index) && latest_move(at, op_index)->returns;
}

static graph_move describe_move(move_graph *self, const traced_machine *after, uint32_t thread,
                                step_result result) {
    const step_summary *taken = &after->latest;
    const machine *simulator = after->simulator;
    graph_move move = {.count = (uint32_t)taken->actions.count,
                       .returns = taken->returned,
                       .pending = traced_pending(after, thread)};
    move.actions = arena_copy(&self->pool, taken->actions.items, move.count * sizeof(action));
    for (uint32_t i = 0; i < move.count; i++)
        move.shared = is_shared(&move.actions[i]) ? i + 1 : move.shared;
    if (result == STEP_FAULTED) {
        move.kind = MOVE_FAULTS;
        move.fault = intern(machine_fault(simulator)->why.message);
    } else if (result == STEP_REFUSED) {
        move.kind = MOVE_BLOCKED;
        move.holder = machine_view(simulator, thread).holder - thread_of(0);
    } else if (taken->restarted || machine_state(simulator, thread) == THREAD_SPINNING) {
        move.kind = MOVE_RESTARTS;
    } else if (move.returns) {
        move.result = machine_view(simulator, thread).result;
    }
    return move;
}

const graph_move *next_move(move_graph *self, const graph_position *at, unsigned op_index) {
    graph_state *from = at->state;
    if (from->ops[op_index].next)
        return from->ops[op_index].next;
    assert(from->at && from->untried && !op_has_returned(at, op_index));
    traced_machine *after = from->at;
    if (--from->untried)
        after = traced_copy(after);
    else
        from->at = NULL;
    graph_move *move = arena_take(&self->pool, sizeof *move);
    *move = describe_move(self, after, thread_of(op_index),
                          traced_macro_step(after, thread_of(op_index), false));
    move->previous = from->ops[op_index].latest;
    move->depth = move->previous ? move->previous->depth + 1 : 0;
    map_entry *known =
        move->kind == MOVE_TAKEN ? map_put(&self->by_hash, traced_hash(after)) : NULL;
    if (known && !known->pointer)
        known->pointer = add_state(self, after, from, op_index, move);
    else
        traced_free(after);
    move->target = known ? known->pointer : NULL;
    return from->ops[op_index].next = move;
}

bool final_contents(const graph_position *at, key_list *keys) {
    assert(!at->state->untried);
    traced_machine *copy = traced_copy(at->state->at);
    bool found = traced_contents(copy, keys);
    traced_free(copy);
    return found;
}
