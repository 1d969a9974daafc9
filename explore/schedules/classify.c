#include "explore/schedules/classify.h"

#include <assert.h>

#include "spec/history_checker.h"

static void add_actions(call *to, const graph_move *move) {
    if (!move)
        return;
    add_actions(to, move->previous);
    for (uint32_t i = 0; i < move->count; i++)
        ARRAY_PUSH(&to->actions, move->actions[i]);
}

/* Their `begin` and `end` count steps, not events. */
static call_list calls_of(const schedule_space *space, const schedule_prefix *whole,
                          const step_list *steps) {
    call_list calls = {0};
    for (unsigned op_index = 0; op_index < space->ops.count; op_index++) {
        ARRAY_PUSH(&calls, (call){.thread = space->threads[op_index],
                                  .creator = creator_of_op(op_index),
                                  .op = space->ops.items[op_index]});
        add_actions(&ARRAY_LAST(&calls), latest_move(&whole->at, op_index));
    }
    for (size_t i = 0; i < steps->count; i++) {
        assert(steps->items[i].op_index < calls.count);
        call *own = &calls.items[steps->items[i].op_index];
        own->begin = steps->items[i].first ? i : own->begin;
        own->end = i;
        own->result = steps->items[i].result;
    }
    return calls;
}

/* `contents` may be NULL. */
static bool is_linearizable(const schedule_space *space, const step_list *steps,
                            const key_list *contents) {
    trace_header header = setup_header(&space->scene->start);
    history_checker *checker = history_checker_new(&header, NULL);
    uint64_t index = 0;
    ARRAY_EACH(step, steps) {
        operation op = space->ops.items[step->op_index];
        event made = {.kind = EV_INVOKE,
                      .thread = space->threads[step->op_index],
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

static bool holds(verdict found, bool *unknown) {
    *unknown |= found == UNKNOWN;
    return found == HELD;
}

schedule_class classify_schedule(const schedule_space *space, execution_checker *checker,
                                 const interleaving *order, bool *unknown) {
    step_list steps = {0};
    schedule_prefix whole = prefix_after(space, order, &steps);
    schedule_class kind = {.locally_serializable = !whole.broken};
    if (!whole.broken) {
        call_list calls = calls_of(space, &whole, &steps);
        key_list contents = {0};
        ARRAY_EACH(each, &calls)
            kind.locally_serializable &= holds(local_serializability_of(checker, each), unknown);
        kind.strictly_serializable = holds(strict_serializability_of(checker, &calls), unknown);
        kind.linearizable = is_linearizable(space, &steps, NULL);
        kind.correct = kind.locally_serializable && kind.linearizable &&
                       final_contents(&whole.at, &contents) &&
                       is_linearizable(space, &steps, &contents);
        ARRAY_FREE(&contents);
        call_list_free(&calls);
    }
    ARRAY_FREE(&steps);
    return kind;
}
