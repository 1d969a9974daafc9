#include "explore/schedules/steps.h"

#include <assert.h>
#include <string.h>

#include "base/map.h"
#include "engine/replay/notation.h"
#include "explore/executions/baseline.h"

static bool is_key_read(const action *of) {
    return of->kind == ACT_READ && of->published && of->fixed && strcmp(of->field, "key") == 0;
}

/* A key that is read beside a link of the same node is part of that step. */
static bool is_step(const graph_move *move, uint32_t index) {
    const action *what = &move->actions[index];
    if (what->kind == ACT_NEW || (is_shared(what) && !what->implied))
        return what->kind != ACT_LOCKING;
    return is_key_read(what) && move->shared && index >= move->shared &&
           !same_node(what->node, move->actions[move->shared - 1].node) &&
           !same_node(what->node, move->pending.node);
}

/* How many actions are left from the next step on. */
static uint32_t skip_to_step(const graph_move *move, uint32_t left) {
    while (left && !is_step(move, move->count - left))
        left--;
    return left;
}

/* Moves `at` past the next step of an operation that has one. */
static schedule_step take_sequential_step(move_graph *baseline, graph_position *at,
                                          unsigned op_index) {
    schedule_step step = {.op_index = op_index, .first = !latest_move(at, op_index)};
    while (!at->left[op_index]) {
        const graph_move *move =
            op_has_returned(at, op_index) ? NULL : next_move(baseline, at, op_index);
        if (!move || move->kind != MOVE_TAKEN)
            return step;
        at->state = move->target;
        at->left[op_index] = skip_to_step(move, move->count);
    }
    const graph_move *move = latest_move(at, op_index);
    step.what = &move->actions[move->count - at->left[op_index]];
    at->left[op_index] = skip_to_step(move, at->left[op_index] - 1);
    step.last = move->returns && !at->left[op_index];
    step.result = move->result;
    return step;
}

bool schedule_space_init(schedule_space *self, const scenario *scene, problem *why) {
    self->scene = scene;
    for (size_t thread = 0; thread < scene->programs.count; thread++)
        ARRAY_EACH(op, &scene->programs.items[thread]) {
            if (self->ops.count == MAX_SCHEDULED_OPS)
                return FAIL(why, "a scenario may have at most %d operations in all",
                            MAX_SCHEDULED_OPS);
            self->threads[self->ops.count] = (uint32_t)thread + 1;
            ARRAY_PUSH(&self->ops, operation_for(scene->start.algorithm, *op));
            if (!ARRAY_LAST(&self->ops).code)
                return FAIL(why, "the sequential code has no %s, so that has no schedules",
                            op->code->name);
        }
    self->baseline = move_graph_new(&scene->start, &self->ops, why);
    return self->baseline != NULL;
}

void schedule_space_free(schedule_space *self) {
    move_graph_free(self->baseline);
    ARRAY_FREE(&self->ops);
}

schedule_prefix empty_prefix(const schedule_space *self) {
    return (schedule_prefix){.at = move_graph_start(self->baseline)};
}

bool prefix_is_whole(const schedule_space *self, const schedule_prefix *of) {
    return of->broken || of->ended == (1U << self->ops.count) - 1;
}

bool op_may_step(const schedule_space *self, const schedule_prefix *of, unsigned op_index) {
    bool waits = op_index && self->threads[op_index - 1] == self->threads[op_index] &&
                 !(of->ended >> (op_index - 1) & 1);
    return !of->broken && !waits && !(of->ended >> op_index & 1);
}

uint64_t hash_prefix(const schedule_prefix *of) {
    return hash_more(hash_position(&of->at) + of->broken,
                     hash_bytes(of->before, sizeof of->before));
}

static uint64_t hash_next_steps(const next_steps *of) {
    const action *what = of->step.what;
    uint64_t hash = hash_more(of->running, of->unlinking);
    hash =
        hash_more(hash + of->step.op_index, (uint64_t)of->step.result.number * 2 + of->step.last);
    if (what)
        hash = hash_more(hash + hash_value(what->value), hash_value(what->onward));
    for (unsigned op_index = 0; op_index < MAX_SCHEDULED_OPS; op_index++)
        if (of->expected[op_index])
            hash = hash_more(hash + op_index,
                             hash_location(of->expected[op_index]) + of->expected[op_index]->kind);
    return hash;
}

next_steps extend_prefix(const schedule_space *self, schedule_prefix *of, unsigned op_index) {
    assert(op_may_step(self, of, op_index));
    unsigned bit = 1U << op_index;
    next_steps next = {.running = (of->begun | bit) & ~of->ended,
                       .marking = is_marking_baseline(self->scene->start.algorithm)};
    for (unsigned other = 0; other < self->ops.count; other++) {
        graph_position peek = of->at;
        if (next.running >> other & 1)
            next.expected[other] = take_sequential_step(self->baseline, &peek, other).what;
    }
    next.step = take_sequential_step(self->baseline, &of->at, op_index);
    const action *what = next.step.what;
    if (!(of->begun & bit))
        of->before[op_index] = (uint16_t)of->ended;
    of->begun |= bit;
    of->ended |= next.step.last ? bit : 0;
    of->broken = !what;
    if (what && next.step.last && what->kind == ACT_WRITE && what->value.node.kind &&
        what->value.number)
        of->unlinking |= bit;
    next.unlinking = of->unlinking;
    next.hash = hash_next_steps(&next);
    return next;
}

schedule_prefix prefix_after(const schedule_space *self, const interleaving *order,
                             step_list *steps) {
    schedule_prefix prefix = empty_prefix(self);
    ARRAY_EACH(op_index, order) {
        next_steps next = extend_prefix(self, &prefix, *op_index);
        if (steps)
            ARRAY_PUSH(steps, next.step);
    }
    return prefix;
}

/* Past the last operation if the thread has no step left. */
static unsigned op_of_thread(const schedule_space *self, const schedule_prefix *of,
                             uint32_t thread) {
    unsigned op_index = 0;
    while (op_index < self->ops.count &&
           !(self->threads[op_index] == thread && op_may_step(self, of, op_index)))
        op_index++;
    return op_index;
}

static bool read_turn(const schedule_space *self, schedule_prefix *prefix, turn next,
                      interleaving *order, problem *why) {
    if (next.thread == 0 || next.thread > self->scene->programs.count)
        return FAIL(why, "there is no thread %s: each --thread makes one, from A on",
                    thread_name(next.thread).letters);
    for (uint64_t taken = 0; taken < next.steps && !prefix->broken; taken++) {
        unsigned op_index = op_of_thread(self, prefix, next.thread);
        if (op_index == self->ops.count)
            return next.steps == TO_THE_END ||
                   FAIL(why, "%s has no step left after step %zu of the schedule",
                        thread_name(next.thread).letters, order->count);
        extend_prefix(self, prefix, op_index);
        ARRAY_PUSH(order, (uint8_t)op_index);
    }
    return true;
}

bool interleaving_of_turns(const schedule_space *self, const schedule *turns, interleaving *order,
                           problem *why) {
    schedule_prefix prefix = empty_prefix(self);
    ARRAY_EACH(next, turns)
        if (!read_turn(self, &prefix, *next, order, why))
            return false;
    for (unsigned op_index = 0; op_index < self->ops.count; op_index++)
        if (op_may_step(self, &prefix, op_index))
            return FAIL(why, "the schedule ends before %s does; add %s* to finish it",
                        thread_name(self->threads[op_index]).letters,
                        thread_name(self->threads[op_index]).letters);
    return true;
}

void word_scheduled_node(text *to, const schedule_context *in, node_name node) {
    word_name(to, node);
    if (node.creator == MADE_IN_SETUP || node.kind != NODE_KEYED)
        return;
    ARRAY_EACH(key, &in->start->initial)
        if (*key == node.key) {
            text_add_string(to, "′");
            break;
        }
    ARRAY_EACH(step, in->steps) {
        if (!step->what || step->what->kind != ACT_NEW)
            continue;
        if (same_node(step->what->node, node))
            break;
        if (step->what->node.kind == NODE_KEYED && step->what->node.key == node.key)
            text_add_string(to, "′");
    }
}

void word_step(text *to, const schedule_context *in, const action *what) {
    if (!what) {
        text_add_string(to, "crash");
        return;
    }
    text_add_string(to, what->kind == ACT_NEW ? "new(" : what->kind == ACT_READ ? "R(" : "W(");
    word_scheduled_node(to, in, what->node);
    if (!structures[in->start->algorithm->structure].is_chain && what->field && !what->fixed)
        text_add(to, ".%s", what->field);
    text_add_string(to, ")");
}
