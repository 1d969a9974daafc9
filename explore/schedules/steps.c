#include "explore/schedules/steps.h"

#include <string.h>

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
           !same_node(what->node, move->coming.node);
}

/* How many actions are left from the next step on. */
static uint32_t skip_to_step(const graph_move *move, uint32_t left) {
    while (left && !is_step(move, move->count - left))
        left--;
    return left;
}

schedule_step take_sequential_step(lane_graph *baseline, graph_position *at, unsigned lane) {
    schedule_step step = {.lane = lane, .first = !latest_move(at, lane)};
    while (!at->left[lane]) {
        const graph_move *move = lane_has_returned(at, lane) ? NULL : next_move(baseline, at, lane);
        if (!move || move->kind != MOVE_TAKEN)
            return step;
        at->state = move->target;
        at->left[lane] = skip_to_step(move, move->count);
    }
    const graph_move *move = latest_move(at, lane);
    step.what = &move->actions[move->count - at->left[lane]];
    at->left[lane] = skip_to_step(move, at->left[lane] - 1);
    step.last = move->returns && !at->left[lane];
    step.result = move->result;
    return step;
}

void word_scheduled_node(text *to, const schedule_context *in, node_name node) {
    word_name(to, node);
    if (node.maker == MADE_IN_SETUP || node.kind != NODE_KEYED)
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
