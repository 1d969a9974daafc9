/* What kind of schedule it is. The judges are those of any other execution. */
#include "explore/schedules/count_parts.h"
#include "spec/set/linearizability.h"

static void add_actions(call *to, const graph_move *move) {
    if (!move)
        return;
    add_actions(to, move->previous);
    for (uint32_t i = 0; i < move->count; i++)
        ARRAY_PUSH(&to->actions, move->actions[i]);
}

static void time_call(call *own, const step_list *steps, unsigned lane) {
    for (size_t i = 0; i < steps->count; i++)
        if (steps->items[i].lane == lane) {
            own->begin = steps->items[i].first ? i : own->begin;
            own->end = i;
            own->result = steps->items[i].result;
        }
}

static call_list calls_of(const schedule_count *self, const schedule_prefix *whole,
                          const step_list *steps) {
    call_list calls = {0};
    for (unsigned lane = 0; lane < self->lanes.count; lane++) {
        ARRAY_PUSH(&calls, (call){.thread = self->threads[lane],
                                  .maker = maker_of_lane(lane),
                                  .op = self->lanes.items[lane]});
        add_actions(&ARRAY_LAST(&calls), latest_move(&whole->at, lane));
        time_call(&ARRAY_LAST(&calls), steps, lane);
    }
    return calls;
}

/* `contents` may be NULL. */
static bool is_linearizable(const schedule_count *self, const step_list *steps,
                            const key_list *contents) {
    trace_header header = setup_header(&self->request.scene->start);
    history_checker *checker = history_checker_new(&header, NULL);
    uint64_t index = 0;
    ARRAY_EACH(step, steps) {
        operation op = self->lanes.items[step->lane];
        event made = {.kind = EV_INVOKE,
                      .thread = self->threads[step->lane],
                      .op = op_kind_named(op.code->name),
                      .op_name = intern(op.code->name),
                      .key = {VALUE_INTEGER, 0, op.key}};
        if (step->first)
            history_checker_take(checker, &made, index++);
        made = (event){EV_RETURN, made.thread, .value = {VALUE_BOOLEAN, 0, step->result.number}};
        if (step->last)
            history_checker_take(checker, &made, index++);
    }
    if (contents)
        history_checker_take(
            checker, &(event){EV_CONTENTS, .keys = contents->items, .key_count = contents->count},
            index);
    finding found = history_checker_finish(checker);
    bool holds = found.verdict == HELD;
    finding_free(&found);
    trace_header_free(&header);
    return holds;
}

static bool holds(schedule_count *self, verdict found) {
    if (found == UNKNOWN)
        self->cut_short = "one schedule could not be classified within the budget";
    return found == HELD;
}

schedule_class classify_schedule(schedule_count *self, const lane_order *order) {
    step_list steps = {0};
    schedule_prefix whole = prefix_after(self, order, &steps);
    schedule_class kind = {.locally_serializable = !whole.broken};
    if (!whole.broken) {
        call_list calls = calls_of(self, &whole, &steps);
        key_list contents = {0};
        ARRAY_EACH(each, &calls)
            kind.locally_serializable &=
                holds(self, judge_locally_serializable(self->judging, each));
        kind.strictly_serializable =
            holds(self, judge_strictly_serializable(self->judging, &calls));
        kind.linearizable = is_linearizable(self, &steps, NULL);
        kind.correct = kind.locally_serializable && kind.linearizable &&
                       final_contents(&whole.at, &contents) &&
                       is_linearizable(self, &steps, &contents);
        ARRAY_FREE(&contents);
        call_list_free(&calls);
    }
    ARRAY_FREE(&steps);
    return kind;
}
