#include "explore/schedules/acceptor.h"

#include <assert.h>

#include "base/map.h"
#include "engine/replay/notation.h"

typedef ARRAY(uint32_t) position_numbers;

typedef struct {
    graph_position at;
    uint64_t generation; /* of the latest set that it was added to */
} known_position;

struct acceptor {
    move_graph *executions;
    ARRAY(known_position) positions;
    ARRAY(position_numbers) sets;
    map position_by_hash, set_by_hash, advances;
    uint64_t generation; /* of the set that is being built */
};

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

/* Adds the position unless the set that is being built has it. */
static void add_position(acceptor *self, position_numbers *into, const graph_position *at) {
    map_entry *known = map_put(&self->position_by_hash, hash_position(at));
    if (!known->number) {
        ARRAY_PUSH(&self->positions, (known_position){*at, 0});
        known->number = self->positions.count;
    }
    known_position *found = &self->positions.items[known->number - 1];
    if (found->generation != self->generation)
        ARRAY_PUSH(into, (uint32_t)known->number - 1);
    found->generation = self->generation;
}

acceptor *acceptor_new(const setup *start, const program *ops, problem *why) {
    move_graph *executions = move_graph_new(start, ops, why);
    if (!executions)
        return NULL;
    acceptor *self = allocate(1, sizeof *self);
    self->executions = executions;
    self->generation = 1;
    set_of(self, &(position_numbers){0});
    position_numbers first = {0};
    graph_position at = move_graph_start(executions);
    add_position(self, &first, &at);
    set_of(self, &first);
    assert(self->sets.count == AT_THE_START + 1);
    return self;
}

void acceptor_free(acceptor *self) {
    if (!self)
        return;
    move_graph_free(self->executions);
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
    return move_graph_size(self->executions);
}

static const action *first_match(const graph_move *move, uint32_t from, uint32_t to,
                                 const action *expected) {
    for (const action *own = move->actions + from; expected && own != move->actions + to; own++)
        if (own->kind == expected->kind && !own->implied && same_location(own, expected) &&
            (own->published || own->kind == ACT_NEW))
            return own;
    return NULL;
}

static const action *match_among_left(const graph_position *at, unsigned op_index,
                                      const action *expected) {
    const graph_move *latest = latest_move(at, op_index);
    return latest ? first_match(latest, latest->count - at->left[op_index], latest->count, expected)
                  : NULL;
}

/* The operation's pending action that is of the expected kind and place, or NULL. If it is not
 * among those left of the latest move, `move` is the next one, which has to be made for it. */
static const action *offered_action(acceptor *self, const graph_position *at, unsigned op_index,
                                    const action *expected, const graph_move **move) {
    *move = NULL;
    const action *offered = match_among_left(at, op_index, expected);
    if (offered || op_has_returned(at, op_index))
        return offered;
    *move = next_move(self->executions, at, op_index);
    return first_match(*move, 0, (*move)->shared, expected);
}

static bool values_fit(named_value own, named_value scheduled, bool marking) {
    return same_node(own.node, scheduled.node) &&
           (own.number == scheduled.number || (own.node.kind && !marking));
}

static bool fulfils(const action *offered, const next_steps *next) {
    const action *wanted = next->step.what;
    bool links_new_node = wanted->kind == ACT_WRITE && wanted->value.node.creator &&
                          op_of_creator(wanted->value.node.creator) == next->step.op_index;
    return !offered->failed && values_fit(offered->value, wanted->value, next->marking) &&
           (!links_new_node || same_node(offered->onward.node, wanted->onward.node));
}

/* Passes over the actions left that are free, since nothing is gained by putting them off. */
static void add_skipping_free(acceptor *self, position_numbers *into, graph_position at,
                              const next_steps *next) {
    for (unsigned op_index = 0; op_index < MAX_SCHEDULED_OPS; op_index++) {
        const action *waiting =
            at.left[op_index] ? match_among_left(&at, op_index, next->expected[op_index]) : NULL;
        const graph_move *latest = waiting ? latest_move(&at, op_index) : NULL;
        at.left[op_index] = latest ? (uint32_t)(latest->actions + latest->count - waiting) : 0;
    }
    add_position(self, into, &at);
}

/* The ε-closure: all the positions that moves without a scheduled step lead to. */
static position_numbers after_free_moves(acceptor *self, const position_numbers *from,
                                         const next_steps *next) {
    position_numbers all = {0};
    self->generation++;
    ARRAY_EACH(number, from)
        add_skipping_free(self, &all, self->positions.items[*number].at, next);
    for (size_t i = 0; i < all.count; i++)
        for (unsigned bits = next->running | next->unlinking; bits; bits &= bits - 1) {
            unsigned op_index = (unsigned)__builtin_ctz(bits);
            graph_position at = self->positions.items[all.items[i]].at;
            const graph_move *move;
            if (offered_action(self, &at, op_index, next->expected[op_index], &move) || !move ||
                move->kind != MOVE_TAKEN)
                continue;
            at.state = move->target;
            at.left[op_index] = move->count - move->shared;
            add_skipping_free(self, &all, at, next);
        }
    return all;
}

static position_numbers after_step(acceptor *self, const position_numbers *from,
                                   const next_steps *next) {
    position_numbers all = {0};
    unsigned op_index = next->step.op_index;
    self->generation++;
    ARRAY_EACH(number, from) {
        graph_position at = self->positions.items[*number].at;
        const graph_move *move;
        const action *offered = offered_action(self, &at, op_index, next->step.what, &move);
        if (!offered || (move && move->kind != MOVE_TAKEN) || !fulfils(offered, next))
            continue;
        at.state = move ? move->target : at.state;
        move = move ? move : latest_move(&at, op_index);
        at.left[op_index] = (uint32_t)(move->actions + move->count - offered) - 1;
        add_position(self, &all, &at);
    }
    return all;
}

/* After its last step, all that an operation does on the way to its return is free. */
static next_steps for_return(const next_steps *next) {
    next_steps returning = *next;
    returning.expected[next->step.op_index] = NULL;
    return returning;
}

/* Takes the numbers. */
static position_numbers after_return(acceptor *self, position_numbers *from,
                                     const next_steps *next) {
    next_steps returning = for_return(next);
    position_numbers all = after_free_moves(self, from, &returning);
    size_t kept = 0;
    ARRAY_EACH(number, &all) {
        const graph_position *at = &self->positions.items[*number].at;
        if (op_has_returned(at, next->step.op_index) &&
            same_result(latest_move(at, next->step.op_index)->result, next->step.result))
            all.items[kept++] = *number;
    }
    all.count = kept;
    ARRAY_FREE(from);
    return all;
}

position_set acceptor_advance(acceptor *self, position_set from, const next_steps *next) {
    if (from == REJECTED || !next->step.what)
        return REJECTED;
    uint64_t asked = hash_more(next->hash, from);
    const map_entry *known = map_find(&self->advances, asked);
    if (known)
        return (position_set)known->number;
    position_numbers ready = after_free_moves(self, &self->sets.items[from], next);
    position_numbers stepped = after_step(self, &ready, next);
    if (next->step.last && !(next->unlinking >> next->step.op_index & 1))
        stepped = after_return(self, &stepped, next);
    ARRAY_FREE(&ready);
    position_set to = set_of(self, &stepped);
    map_put(&self->advances, asked)->number = to;
    return to;
}

/* The rest explains a rejection, by what the operation meets in the execution where it gets
 * furthest. */
typedef struct {
    acceptor *by;
    const next_steps *next;
    const schedule_context *in;
    text *to;
} rejection;

static unsigned progress_of(const graph_position *at, unsigned op_index) {
    return latest_move(at, op_index) ? latest_move(at, op_index)->depth + 1 : 0;
}

/* Among equals the first, in which the other operations have made the fewest free moves. */
static graph_position furthest(const acceptor *self, const position_numbers *all,
                               unsigned op_index) {
    assert(all->count);
    const graph_position *best = &self->positions.items[all->items[0]].at;
    ARRAY_EACH(number, all)
        if (progress_of(&self->positions.items[*number].at, op_index) > progress_of(best, op_index))
            best = &self->positions.items[*number].at;
    return *best;
}

static void add_value(const rejection *self, named_value value) {
    if (value.node.kind)
        word_scheduled_node(self->to, self->in, value.node);
    else
        word_named_value(self->to, value);
    text_add_string(self->to, value.node.kind && value.number ? "✗" : "");
}

static void add_place(const rejection *self, const action *of) {
    word_scheduled_node(self->to, self->in, of->node);
    text_add(self->to, ".%s", of->field);
}

static void add_line(const rejection *self, const action *of) {
    if (of && of->at)
        text_add(self->to, " (%s)", of->at);
}

static void explain_mismatch(const rejection *self, const action *offered) {
    const action *wanted = self->next->step.what;
    if (offered->failed) {
        text_add_string(self->to, "'s CAS on ");
        add_place(self, offered);
        text_add_string(self->to, " fails, since that has become ");
        add_value(self, offered[-1].value);
    } else if (same_named(offered->value, wanted->value)) {
        text_add_string(self->to, " links its new node to ");
        add_value(self, offered->onward);
        text_add_string(self->to, ", not to ");
        add_value(self, wanted->onward);
    } else {
        text_add_string(self->to, offered->kind == ACT_READ ? " reads " : " writes ");
        add_value(self, offered->value);
        text_add_string(self->to, offered->kind == ACT_READ ? " in " : " to ");
        add_place(self, offered);
        text_add_string(self->to, ", where the schedule has ");
        add_value(self, wanted->value);
    }
    add_line(self, offered);
}

/* The latest access whose answer can have decided its course. */
static const action *deciding_access(const graph_move *move) {
    for (; move; move = move->previous)
        for (const action *done = move->actions + move->count; done != move->actions;) {
            done--;
            if (is_shared(done) && !done->releases)
                return done;
        }
    return NULL;
}

static void explain_deciding_access(const rejection *self, const graph_move *move) {
    const action *look = deciding_access(move);
    if (!look)
        return;
    text_add_string(self->to, look->kind == ACT_READ      ? " after it reads "
                              : look->kind == ACT_LOCKING ? " after it tries "
                                                          : " after its store to ");
    add_place(self, look);
    if (look->kind == ACT_READ) {
        text_add_string(self->to, " → ");
        if (look->boolean)
            text_add_string(self->to, look->value.number ? "true" : "false");
        else
            add_value(self, look->value);
    }
    add_line(self, look);
}

static void explain_stop(const rejection *self, const graph_move *move) {
    if (move->kind == MOVE_BLOCKED) {
        text_add_string(self->to, " needs the lock on ");
        if (move->pending.node.kind == NODE_ROOT)
            text_add_string(self->to, "the whole structure");
        else
            word_scheduled_node(self->to, self->in, move->pending.node);
        text_add(self->to, ", which %s holds",
                 move->holder < self->in->ops->count
                     ? thread_name(self->in->threads[move->holder]).letters
                     : "nobody releases, and the set-up");
        add_line(self, &move->pending);
    } else if (move->kind == MOVE_FAULTS) {
        text_add(self->to, " faults: %s", move->fault);
    } else {
        text_add_string(self->to, " has to restart");
        explain_deciding_access(self, move);
    }
}

static void explain_return(const rejection *self, const graph_move *last, const action *expected) {
    text_add_string(self->to, " returns ");
    word_result(self->to, last->result);
    text_add_string(self->to, expected ? " without the step " : ", where the schedule has ");
    if (expected)
        word_step(self->to, self->in, expected);
    else
        word_result(self->to, self->next->step.result);
    text_add_string(self->to, deciding_access(last) ? "," : "");
    explain_deciding_access(self, last);
}

static void explain_at(const rejection *self, const position_numbers *all) {
    unsigned op_index = self->next->step.op_index;
    graph_position at = furthest(self->by, all, op_index);
    const action *expected = self->next->expected[op_index];
    const graph_move *move;
    const action *offered = offered_action(self->by, &at, op_index, expected, &move);
    text_add_string(self->to, thread_name(self->in->threads[op_index]).letters);
    if (offered && !fulfils(offered, self->next))
        explain_mismatch(self, offered);
    else if (move)
        explain_stop(self, move);
    else
        explain_return(self, latest_move(&at, op_index), expected);
}

void acceptor_explain_rejection(acceptor *self, position_set from, const next_steps *next,
                                const schedule_context *in, text *sentence) {
    if (!next->step.what) {
        text_add_string(sentence, "the sequential code faults or never ends");
        return;
    }
    position_numbers ready = after_free_moves(self, &self->sets.items[from], next);
    position_numbers stepped = after_step(self, &ready, next);
    if (stepped.count) {
        next_steps returning = for_return(next);
        position_numbers ending = after_free_moves(self, &stepped, &returning);
        explain_at(&(rejection){self, &returning, in, sentence}, &ending);
        ARRAY_FREE(&ending);
    } else {
        explain_at(&(rejection){self, next, in, sentence}, &ready);
    }
    ARRAY_FREE(&ready);
    ARRAY_FREE(&stepped);
}
