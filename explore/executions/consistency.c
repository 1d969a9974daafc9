/* Linearizability, regularity and sequential consistency, with sequential runs as the
 * specification. None is judged key by key. */
#include "explore/executions/parts.h"

enum { CALLS_TOLD = 4 };

typedef struct {
    sequential *runs;
    const cset_algorithm *algorithm;
    ARRAY(const call *) calls;
    ARRAY(uint32_t) states; /* the present one last */
} specified;

static const solo_run *run_next(const specified *self, const call *next) {
    return sequential_run(self->runs, ARRAY_LAST(&self->states),
                          operation_for(self->algorithm, next->op), 0);
}

static bool enter_call(void *object, size_t item) {
    specified *self = object;
    const call *next = self->calls.items[item];
    const solo_run *run = run_next(self, next);
    if (!run || !has_returned(&run->done) ||
        (has_returned(next) && !same_result(run->done.result, next->result)))
        return false;
    ARRAY_PUSH(&self->states, run->target);
    return true;
}

static void leave_call(void *object) {
    ((specified *)object)->states.count--;
}

static uint64_t present_state(const void *object) {
    return ARRAY_LAST(&((const specified *)object)->states);
}

static void word_longest(text *to, finding *of, const specified *self, const order_found *found) {
    size_t count = found->longest.count;
    size_t first = count > CALLS_TOLD ? count - CALLS_TOLD : 0;
    text_add_string(to, count ? "The order that goes furthest is " : "No operation can come first");
    text_add_string(to, first ? "…, " : "");
    for (size_t i = first; i < count; i++) {
        const call *placed = self->calls.items[found->longest.items[i]];
        text_add_string(to, i == first ? "" : ", then ");
        word_call(to, placed);
        show_call(of, placed);
    }
}

static void tell_no_order(finding *of, specified *self, const order_found *found,
                          const char *which_orders) {
    const call *stuck = self->calls.items[found->stuck];
    text sentence = {0};
    word_call(&sentence, stuck);
    text_add_string(&sentence, " returns ");
    word_result(&sentence, stuck->result);
    text_add(&sentence, ", which no order %s explains. ", which_orders);
    word_longest(&sentence, of, self, found);
    ARRAY_EACH(item, &found->longest)
        enter_call(self, *item);
    const solo_run *instead = run_next(self, stuck);
    if (instead && has_returned(&instead->done)) {
        text_add_string(&sentence, "; there it would return ");
        word_result(&sentence, instead->done.result);
    }
    text_add_string(&sentence, ".");
    ARRAY_EACH(other, &self->calls)
        if ((*other)->begin <= stuck->end && (*other)->end >= stuck->begin &&
            of->witness.nearby.count < (size_t)4 * CALLS_TOLD)
            show_call(of, *other);
    tell_violation(of, stuck->end, NULL, &sentence);
}

static specified begin_specified(judge *self) {
    const traced_machine *first = sequential_probe(self->specification, 0);
    return (specified){
        self->specification, machine_setup(traced_simulator(first))->algorithm, {0}, {0}};
}

/* Counts one case, and frees what `object` holds. */
static void judge_order(finding *of, specified *object, order_rule rule, const char *which_orders) {
    order_puzzle puzzle = {{0}, rule, enter_call, leave_call, present_state, object};
    ARRAY_EACH(each, &object->calls)
        ARRAY_PUSH(&puzzle.items, (order_item){(*each)->thread, (*each)->begin, (*each)->end,
                                               !has_returned(*each)});
    ARRAY_PUSH(&object->states, 0);
    order_found found = find_order(&puzzle);
    if (found.verdict == VIOLATED && sequential_is_spent(object->runs))
        found.verdict = UNKNOWN;
    if (note_case(of, found.verdict))
        tell_no_order(of, object, &found, which_orders);
    ARRAY_FREE(&found.longest);
    ARRAY_FREE(&puzzle.items);
    ARRAY_FREE(&object->calls);
    ARRAY_FREE(&object->states);
}

static finding check_whole(judge *self, const call_list *calls, order_rule rule,
                           const char *which_orders) {
    finding result = {0};
    specified object = begin_specified(self);
    uint64_t returned = 0;
    ARRAY_EACH(each, calls) {
        ARRAY_PUSH(&object.calls, each);
        returned += has_returned(each);
    }
    judge_order(&result, &object, rule, which_orders);
    result.cases = returned;
    result.verdict = returned ? result.verdict : UNTESTED;
    return result;
}

finding check_linearizability(judge *self, const call_list *calls) {
    return check_whole(self, calls, REAL_TIME_ORDER, "that keeps real time");
}

finding check_sequential_consistency(judge *self, const call_list *calls) {
    /* The stronger rule leaves far fewer orders to try, and usually one of them will do. */
    finding stronger = check_linearizability(self, calls);
    if (stronger.verdict == HELD)
        return stronger;
    finding_free(&stronger);
    return check_whole(self, calls, THREAD_ORDER, "that keeps each thread's own");
}

finding check_regularity(judge *self, const timeline *line) {
    finding result = {0};
    ARRAY_EACH(reader, &line->readers) {
        if (!has_returned(*reader))
            continue;
        specified object = begin_specified(self);
        ARRAY_EACH(update, &line->updates)
            ARRAY_PUSH(&object.calls, *update);
        ARRAY_PUSH(&object.calls, *reader);
        judge_order(&result, &object, REAL_TIME_ORDER, "of the updates and one reader");
    }
    return result;
}
