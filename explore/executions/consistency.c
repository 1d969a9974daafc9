/* Linearizability, regularity and sequential consistency of one execution. Each asks the general
 * checker for an order of calls that sequential runs agree with, and they differ in which calls and
 * which rule: all of them in real time; the updates and one reader at a time, in real time; all of
 * them in each thread's own order. None is judged key by key. */
#include <assert.h>

#include "explore/executions/baseline.h"
#include "explore/executions/witness.h"
#include "spec/order.h"

enum { CALLS_TOLD = 4, MAX_TRIES = 2000000 };

typedef ARRAY(const call *) call_choice;

/* The order that goes furthest, for a witness. */
typedef struct {
    ARRAY(size_t) calls;
    size_t missing, due;
    int64_t state;
} longest_order;

/* The specification of sequential runs, whose state is the number of one of theirs. */
static bool apply_run(const spec *self, spec_state *state, spec_call made, cset_result *result) {
    const solo_run *run = sequential_run(self->context, (uint32_t)state->items[0],
                                         (operation){made.operation, made.argument}, 0);
    if (!run || !has_returned(&run->done))
        return false;
    state->items[0] = run->target;
    *result = run->done.result;
    return true;
}

static void keep_longest(void *context, const order_prefix *reached) {
    longest_order *longest = context;
    if (reached->missing >= longest->missing)
        return;
    ARRAY_FREE(&longest->calls);
    *longest = (longest_order){{0}, reached->missing, reached->due, reached->state.items[0]};
    ARRAY_COPY(&longest->calls, &reached->calls);
}

static void word_longest(text *to, finding *of, const call_choice *calls,
                         const longest_order *longest) {
    size_t count = longest->calls.count;
    size_t first = count > CALLS_TOLD ? count - CALLS_TOLD : 0;
    text_add_string(to, count ? "The order that goes furthest is " : "No operation can come first");
    text_add_string(to, first ? "…, " : "");
    for (size_t i = first; i < count; i++) {
        const call *placed = calls->items[longest->calls.items[i]];
        text_add_string(to, i == first ? "" : ", then ");
        word_call(to, placed);
        show_call(of, placed);
    }
}

static void tell_no_order(finding *of, const call_choice *calls, const order_problem *asked,
                          const char *which_orders) {
    longest_order *longest = asked->context;
    assert(longest->due < calls->count);
    const call *stuck = calls->items[longest->due];
    text sentence = {0};
    word_call(&sentence, stuck);
    text_add_string(&sentence, " returns ");
    word_result(&sentence, stuck->result);
    text_add(&sentence, ", which no order %s explains. ", which_orders);
    word_longest(&sentence, of, calls, longest);
    cset_result instead;
    if (apply_run(asked->spec, &(spec_state){&longest->state, 1, 1},
                  asked->calls.items[longest->due].made, &instead)) {
        text_add_string(&sentence, "; there it would return ");
        word_result(&sentence, instead);
    }
    text_add_string(&sentence, ".");
    ARRAY_EACH(other, calls)
        if ((*other)->begin <= stuck->end && (*other)->end >= stuck->begin &&
            of->witness.nearby.count < (size_t)4 * CALLS_TOLD)
            show_call(of, *other);
    set_witness(of, stuck->end, NULL, &sentence);
}

/* Counts one case, and frees `calls`. */
static void check_order(execution_checker *self, finding *of, call_choice *calls, order_rule rule,
                        const char *which_orders) {
    sequential *runs = self->specification;
    const cset_algorithm *code = machine_setup(sequential_machine(runs, 0)->simulator)->algorithm;
    longest_order longest = {.missing = SIZE_MAX};
    order_problem asked = {&(spec){.apply = apply_run, .context = runs},
                           {&(int64_t){0}, 1, 1},
                           .rule = rule,
                           .max_tries = MAX_TRIES,
                           .visit = keep_longest,
                           .context = &longest};
    ARRAY_EACH(each, calls) {
        const call *made = *each;
        trace_value result =
            has_returned(made) ? result_value(made->result) : (trace_value){.kind = VALUE_UNKNOWN};
        ARRAY_PUSH(&asked.calls, (recorded_call){{operation_for(code, made->op).code, made->op.key},
                                                 made->thread,
                                                 made->begin,
                                                 made->end,
                                                 result,
                                                 .optional = !has_returned(made)});
    }
    verdict found = find_order(&asked, NULL);
    if (note_case(of, found == VIOLATED && sequential_over_budget(runs) ? UNKNOWN : found))
        tell_no_order(of, calls, &asked, which_orders);
    ARRAY_FREE(&longest.calls);
    ARRAY_FREE(&asked.calls);
    ARRAY_FREE(calls);
}

static finding check_whole(execution_checker *self, const call_list *calls, order_rule rule,
                           const char *which_orders) {
    finding result = {0};
    call_choice chosen = {0};
    uint64_t returned = 0;
    ARRAY_EACH(each, calls) {
        ARRAY_PUSH(&chosen, each);
        returned += has_returned(each);
    }
    check_order(self, &result, &chosen, rule, which_orders);
    result.cases = returned;
    result.verdict = returned ? result.verdict : UNTESTED;
    return result;
}

finding check_linearizability(execution_checker *self, const execution *run) {
    return check_whole(self, run->calls, REAL_TIME_ORDER, "that keeps real time");
}

finding check_sequential_consistency(execution_checker *self, const execution *run) {
    /* The stronger rule leaves far fewer orders to try, and usually one of them will do. */
    finding stronger = check_linearizability(self, run);
    if (stronger.verdict == HELD)
        return stronger;
    finding_free(&stronger);
    return check_whole(self, run->calls, THREAD_ORDER, "that keeps each thread's own");
}

finding check_regularity(execution_checker *self, const execution *run) {
    finding result = {0};
    ARRAY_EACH(reader, &run->readers) {
        if (!has_returned(*reader))
            continue;
        call_choice chosen = {0};
        ARRAY_EACH(update, &run->updates)
            ARRAY_PUSH(&chosen, *update);
        ARRAY_PUSH(&chosen, *reader);
        check_order(self, &result, &chosen, REAL_TIME_ORDER, "of the updates and one reader");
    }
    return result;
}
