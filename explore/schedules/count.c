#include "explore/executions/baseline.h"
#include "explore/schedules/count_parts.h"

static bool lay_out_lanes(schedule_count *self, key_list *keys, problem *why) {
    const scenario *scene = self->request.scene;
    for (size_t thread = 0; thread < scene->programs.count; thread++)
        ARRAY_EACH(op, &scene->programs.items[thread]) {
            if (self->lanes.count == MAX_LANES)
                return FAIL(why, "a scenario may have at most %d operations in all", MAX_LANES);
            self->threads[self->lanes.count] = (uint32_t)thread + 1;
            ARRAY_PUSH(&self->lanes, operation_for(scene->start.algorithm, *op));
            ARRAY_PUSH(keys, op->key);
            if (!ARRAY_LAST(&self->lanes).code)
                return FAIL(why, "the sequential code has no %s, so that has no schedules",
                            op->code->name);
        }
    return true;
}

static bool build_all(schedule_count *self, problem *why) {
    setup start = self->request.scene->start;
    self->baseline = lane_graph_new(&start, &self->lanes, why);
    for (size_t i = 0; self->baseline && i < self->request.algorithms->count; i++) {
        start.algorithm = self->request.algorithms->items[i];
        ARRAY_PUSH(&self->acceptors, acceptor_new(&start, &self->lanes, why));
        if (!ARRAY_LAST(&self->acceptors))
            return false;
    }
    return self->baseline != NULL;
}

static void free_groups(schedule_count *self) {
    ARRAY_EACH(group, &self->groups)
        ARRAY_FREE(&group->example);
    ARRAY_FREE(&self->groups);
}

schedule_count *schedule_count_take(const schedule_count_request *request, problem *why) {
    schedule_count *self = allocate(1, sizeof *self);
    self->request = *request;
    key_list keys = {0};
    if (lay_out_lanes(self, &keys, why) && build_all(self, why) &&
        (!request->only || read_only_schedule(self, why))) {
        self->judging = judge_new(&request->scene->start, &keys);
        find_groups(self);
        if (self->cut_short)
            free_groups(self);
    } else {
        schedule_count_free(self);
        self = NULL;
    }
    ARRAY_FREE(&keys);
    return self;
}

void schedule_count_free(schedule_count *self) {
    if (!self)
        return;
    free_groups(self);
    ARRAY_EACH(each, &self->acceptors)
        acceptor_free(*each);
    ARRAY_FREE(&self->acceptors);
    lane_graph_free(self->baseline);
    judge_free(self->judging);
    ARRAY_FREE(&self->lanes);
    ARRAY_FREE(&self->only);
    free(self);
}

const char *schedule_count_cut_short(const schedule_count *self) {
    return self->cut_short;
}

const group_list *schedule_count_groups(const schedule_count *self) {
    return &self->groups;
}

void schedule_count_count(const schedule_count *self, schedule_counts *counts) {
    ARRAY_EACH(group, &self->groups) {
        counts->schedules += group->count;
        counts->locally_serializable += group->count * group->kind.locally_serializable;
        counts->linearizable += group->count * group->kind.linearizable;
        counts->correct += group->count * group->kind.correct;
        counts->strictly_serializable += group->count * group->kind.strictly_serializable;
        uint64_t *accepted = group->kind.correct ? counts->accepted : counts->accepted_incorrect;
        for (size_t i = 0; i < self->acceptors.count; i++)
            accepted[i] += group->count * (group->accepted >> i & 1);
    }
}

static size_t changes_of_lane(const lane_order *order) {
    size_t changes = 0;
    for (size_t i = 1; i < order->count; i++)
        changes += order->items[i] != order->items[i - 1];
    return changes;
}

const schedule_group *schedule_count_example(const schedule_count *self, size_t algorithm,
                                             bool correct) {
    const schedule_group *best = NULL;
    ARRAY_EACH(group, &self->groups)
        if (group->kind.correct == correct && (group->accepted >> algorithm & 1) != correct &&
            (!best || changes_of_lane(&group->example) < changes_of_lane(&best->example)))
            best = group;
    return best;
}

step_list schedule_count_steps(schedule_count *self, const lane_order *order) {
    step_list steps = {0};
    prefix_after(self, order, &steps);
    return steps;
}

schedule schedule_count_turns(const schedule_count *self, const lane_order *order) {
    schedule turns = {0};
    ARRAY_EACH(lane, order)
        schedule_add_step(&turns, self->threads[*lane]);
    return turns;
}

schedule_context schedule_count_context(const schedule_count *self, const step_list *steps) {
    return (schedule_context){steps, &self->request.scene->start, &self->lanes, self->threads};
}

size_t schedule_count_obstacle(schedule_count *self, const lane_order *order, size_t algorithm,
                               text *reason) {
    acceptor *follower = self->acceptors.items[algorithm];
    schedule_prefix prefix = empty_prefix(self);
    position_set positions = AT_THE_START;
    for (size_t i = 0; i < order->count; i++) {
        agenda next = extend_prefix(self, &prefix, order->items[i]);
        position_set after = acceptor_advance(follower, positions, &next);
        if (after == REJECTED) {
            step_list steps = schedule_count_steps(self, order);
            schedule_context context = schedule_count_context(self, &steps);
            acceptor_tell_obstacle(follower, positions, &next, &context, reason);
            ARRAY_FREE(&steps);
            return i;
        }
        positions = after;
    }
    return order->count;
}

bool schedule_count_contents(schedule_count *self, const lane_order *order, key_list *keys) {
    schedule_prefix whole = prefix_after(self, order, NULL);
    return !whole.broken && final_contents(&whole.at, keys);
}
