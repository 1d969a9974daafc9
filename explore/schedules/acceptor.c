#include "explore/schedules/acceptor_parts.h"

static int number_order(const void *one, const void *other) {
    uint32_t first = *(const uint32_t *)one;
    uint32_t second = *(const uint32_t *)other;
    return (first > second) - (first < second);
}

/* Takes the numbers. */
static position_set set_of(acceptor *self, position_numbers *numbers) {
    if (numbers->count)
        qsort(numbers->items, numbers->count, sizeof *numbers->items, number_order);
    uint64_t hash = 0;
    ARRAY_EACH(number, numbers)
        hash = hash_more(hash, *number);
    map_entry *known = map_put(&self->set_by_hash, hash);
    if (known->number) {
        ARRAY_FREE(numbers);
    } else {
        ARRAY_PUSH(&self->sets, *numbers);
        known->number = self->sets.count;
    }
    return (position_set)known->number - 1;
}

/* Adds the position unless the present gathering has it. */
static void gather(acceptor *self, position_numbers *into, const graph_position *at) {
    map_entry *known = map_put(&self->position_by_hash, hash_position(at));
    if (!known->number) {
        ARRAY_PUSH(&self->positions, (known_position){*at, 0});
        known->number = self->positions.count;
    }
    known_position *found = &self->positions.items[known->number - 1];
    if (found->gathering != self->gatherings)
        ARRAY_PUSH(into, (uint32_t)known->number - 1);
    found->gathering = self->gatherings;
}

acceptor *acceptor_new(const setup *start, const program *lanes, problem *why) {
    lane_graph *executions = lane_graph_new(start, lanes, why);
    if (!executions)
        return NULL;
    acceptor *self = allocate(1, sizeof *self);
    self->executions = executions;
    self->gatherings = 1;
    set_of(self, &(position_numbers){0});
    position_numbers first = {0};
    graph_position at = lane_graph_start(executions);
    gather(self, &first, &at);
    set_of(self, &first);
    return self;
}

void acceptor_free(acceptor *self) {
    if (!self)
        return;
    lane_graph_free(self->executions);
    ARRAY_FREE(&self->positions);
    ARRAY_EACH(set, &self->sets)
        ARRAY_FREE(set);
    ARRAY_FREE(&self->sets);
    map_free(&self->position_by_hash);
    map_free(&self->set_by_hash);
    map_free(&self->advances);
    free(self);
}

size_t acceptor_size(const acceptor *self) {
    return lane_graph_size(self->executions);
}

static const action *first_match(const graph_move *move, uint32_t from, uint32_t to,
                                 const action *expected) {
    for (const action *own = move->actions + from; expected && own != move->actions + to; own++)
        if (own->kind == expected->kind && !own->implied && same_location(own, expected) &&
            (own->published || own->kind == ACT_NEW))
            return own;
    return NULL;
}

static const action *match_among_left(const graph_position *at, unsigned lane,
                                      const action *expected) {
    const graph_move *latest = latest_move(at, lane);
    return latest ? first_match(latest, latest->count - at->left[lane], latest->count, expected)
                  : NULL;
}

const action *offered_action(acceptor *self, const graph_position *at, unsigned lane,
                             const action *expected, const graph_move **move) {
    *move = NULL;
    const action *offered = match_among_left(at, lane, expected);
    if (offered || lane_has_returned(at, lane))
        return offered;
    *move = next_move(self->executions, at, lane);
    return first_match(*move, 0, (*move)->shared, expected);
}

static bool values_fit(named_value own, named_value scheduled, bool marking) {
    return same_node(own.node, scheduled.node) &&
           (own.number == scheduled.number || (own.node.kind && !marking));
}

bool fulfils(const action *offered, const agenda *next) {
    const action *wanted = next->step.what;
    bool links_new_node = wanted->kind == ACT_WRITE && wanted->value.node.maker &&
                          lane_of_maker(wanted->value.node.maker) == next->step.lane;
    return !offered->failed && values_fit(offered->value, wanted->value, next->marking) &&
           (!links_new_node || same_node(offered->onward.node, wanted->onward.node));
}

/* Passes over the actions left that are free, since nothing is gained by putting them off. */
static void gather_settled(acceptor *self, position_numbers *into, graph_position at,
                           const agenda *next) {
    for (unsigned lane = 0; lane < MAX_LANES; lane++) {
        const action *waiting =
            at.left[lane] ? match_among_left(&at, lane, next->expected[lane]) : NULL;
        const graph_move *latest = waiting ? latest_move(&at, lane) : NULL;
        at.left[lane] = latest ? (uint32_t)(latest->actions + latest->count - waiting) : 0;
    }
    gather(self, into, &at);
}

position_numbers after_free_moves(acceptor *self, const position_numbers *from,
                                  const agenda *next) {
    position_numbers all = {0};
    self->gatherings++;
    ARRAY_EACH(number, from)
        gather_settled(self, &all, self->positions.items[*number].at, next);
    for (size_t i = 0; i < all.count; i++)
        for (unsigned lanes = next->running | next->lingering; lanes; lanes &= lanes - 1) {
            unsigned lane = (unsigned)__builtin_ctz(lanes);
            graph_position at = self->positions.items[all.items[i]].at;
            const graph_move *move;
            if (offered_action(self, &at, lane, next->expected[lane], &move) || !move ||
                move->kind != MOVE_TAKEN)
                continue;
            at.state = move->target;
            at.left[lane] = move->count - move->shared;
            gather_settled(self, &all, at, next);
        }
    return all;
}

position_numbers after_step(acceptor *self, const position_numbers *from, const agenda *next) {
    position_numbers all = {0};
    unsigned lane = next->step.lane;
    self->gatherings++;
    ARRAY_EACH(number, from) {
        graph_position at = self->positions.items[*number].at;
        const graph_move *move;
        const action *offered = offered_action(self, &at, lane, next->step.what, &move);
        if (!offered || (move && move->kind != MOVE_TAKEN) || !fulfils(offered, next))
            continue;
        at.state = move ? move->target : at.state;
        move = move ? move : latest_move(&at, lane);
        at.left[lane] = (uint32_t)(move->actions + move->count - offered) - 1;
        gather(self, &all, &at);
    }
    return all;
}

agenda agenda_for_return(const agenda *next) {
    agenda returning = *next;
    returning.expected[next->step.lane] = NULL;
    return returning;
}

/* Takes the numbers. */
static position_numbers after_return(acceptor *self, position_numbers *from, const agenda *next) {
    agenda returning = agenda_for_return(next);
    position_numbers all = after_free_moves(self, from, &returning);
    size_t kept = 0;
    ARRAY_EACH(number, &all) {
        const graph_position *at = &self->positions.items[*number].at;
        if (lane_has_returned(at, next->step.lane) &&
            same_result(latest_move(at, next->step.lane)->result, next->step.result))
            all.items[kept++] = *number;
    }
    all.count = kept;
    ARRAY_FREE(from);
    return all;
}

position_set acceptor_advance(acceptor *self, position_set from, const agenda *next) {
    if (from == REJECTED || !next->step.what)
        return REJECTED;
    uint64_t asked = hash_more(next->hash, from);
    const map_entry *known = map_find(&self->advances, asked);
    if (known)
        return (position_set)known->number;
    position_numbers ready = after_free_moves(self, &self->sets.items[from], next);
    position_numbers stepped = after_step(self, &ready, next);
    if (next->step.last && !(next->lingering >> next->step.lane & 1))
        stepped = after_return(self, &stepped, next);
    ARRAY_FREE(&ready);
    position_set to = set_of(self, &stepped);
    map_put(&self->advances, asked)->number = to;
    return to;
}
