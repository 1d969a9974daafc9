/* A schedule, a step at a time. */
#include <inttypes.h>

#include "explore/executions/baseline.h"
#include "explore/schedules/count_parts.h"

schedule_prefix empty_prefix(const schedule_count *self) {
    return (schedule_prefix){.at = lane_graph_start(self->baseline)};
}

bool prefix_is_whole(const schedule_count *self, const schedule_prefix *of) {
    return of->broken || of->ended == (1U << self->lanes.count) - 1;
}

bool lane_may_step(const schedule_count *self, const schedule_prefix *of, unsigned lane) {
    bool waits =
        lane && self->threads[lane - 1] == self->threads[lane] && !(of->ended >> (lane - 1) & 1);
    return !of->broken && !waits && !(of->ended >> lane & 1);
}

uint64_t hash_prefix(const schedule_prefix *of) {
    return hash_more(hash_position(&of->at) + of->broken,
                     hash_bytes(of->before, sizeof of->before));
}

static uint64_t hash_agenda(const agenda *of) {
    const action *what = of->step.what;
    uint64_t hash = hash_more(of->running, of->lingering);
    hash = hash_more(hash + of->step.lane, (uint64_t)of->step.result.number * 2 + of->step.last);
    if (what)
        hash = hash_more(hash + hash_value(what->value), hash_value(what->onward));
    for (unsigned lane = 0; lane < MAX_LANES; lane++)
        if (of->expected[lane])
            hash = hash_more(hash + lane,
                             hash_location(of->expected[lane]) + of->expected[lane]->kind);
    return hash;
}

agenda extend_prefix(schedule_count *self, schedule_prefix *of, unsigned lane) {
    unsigned bit = 1U << lane;
    agenda next = {.running = (of->begun | bit) & ~of->ended,
                   .marking = is_marking_baseline(self->request.scene->start.algorithm)};
    for (unsigned other = 0; other < self->lanes.count; other++) {
        graph_position peek = of->at;
        if (next.running >> other & 1)
            next.expected[other] = take_sequential_step(self->baseline, &peek, other).what;
    }
    next.step = take_sequential_step(self->baseline, &of->at, lane);
    const action *what = next.step.what;
    if (!(of->begun & bit))
        of->before[lane] = (uint16_t)of->ended;
    of->begun |= bit;
    of->ended |= next.step.last ? bit : 0;
    of->broken = !what;
    if (what && next.step.last && what->kind == ACT_WRITE && what->value.node.kind &&
        what->value.number)
        of->lingering |= bit;
    next.lingering = of->lingering;
    next.hash = hash_agenda(&next);
    return next;
}

schedule_prefix prefix_after(schedule_count *self, const lane_order *order, step_list *steps) {
    schedule_prefix prefix = empty_prefix(self);
    ARRAY_EACH(lane, order) {
        agenda next = extend_prefix(self, &prefix, *lane);
        if (steps)
            ARRAY_PUSH(steps, next.step);
    }
    return prefix;
}

/* Past the last lane if the thread has no step left. */
static unsigned lane_of_thread(const schedule_count *self, const schedule_prefix *of,
                               uint32_t thread) {
    unsigned lane = 0;
    while (lane < self->lanes.count &&
           !(self->threads[lane] == thread && lane_may_step(self, of, lane)))
        lane++;
    return lane;
}

static bool read_turn(schedule_count *self, schedule_prefix *prefix, turn next, problem *why) {
    const scenario *scene = self->request.scene;
    if (next.thread == 0 || next.thread > scene->programs.count)
        return FAIL(why, "there is no thread %s: each --thread makes one, from A on",
                    thread_name(next.thread).letters);
    for (uint64_t taken = 0; taken < next.steps && !prefix->broken; taken++) {
        unsigned lane = lane_of_thread(self, prefix, next.thread);
        if (lane == self->lanes.count)
            return next.steps == TO_THE_END ||
                   FAIL(why, "%s has no step left after step %zu of the schedule",
                        thread_name(next.thread).letters, self->only.count);
        extend_prefix(self, prefix, lane);
        ARRAY_PUSH(&self->only, (uint8_t)lane);
    }
    return true;
}

bool read_only_schedule(schedule_count *self, problem *why) {
    schedule_prefix prefix = empty_prefix(self);
    ARRAY_EACH(next, self->request.only)
        if (!read_turn(self, &prefix, *next, why))
            return false;
    for (unsigned lane = 0; lane < self->lanes.count; lane++)
        if (lane_may_step(self, &prefix, lane))
            return FAIL(why, "the schedule ends before %s does; add %s* to finish it",
                        thread_name(self->threads[lane]).letters,
                        thread_name(self->threads[lane]).letters);
    return true;
}
