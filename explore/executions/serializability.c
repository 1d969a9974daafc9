/* Strict serializability, and the attempts that its safe form judges too.
 *
 * An operation is taken as a transaction: the reads and writes of data in its last attempt. An
 * execution is strictly serializable if the transactions can run one at a time, in an order that
 * keeps real time, with every read getting the value that it got. The general checker looks for
 * that order, against a specification whose state is memory and whose calls are the transactions;
 * one is enabled where its reads agree with memory. The safe form also asks, of each attempt that
 * aborts or has not ended, that some order of other transactions leaves the values that it read. */
#include "explore/executions/baseline.h"
#include "explore/executions/cycle.h"
#include "explore/executions/witness.h"
#include "spec/order.h"

enum { MAX_TRIES = 2000000 };

/* A state has a word for each location that has been written: its value's hash XOR that of its
 * initial value. Zeros at the end are left off, which makes the form canonical. */
typedef struct {
    const footprint_list *all;
    const map *initial;
    map places; /* from a location to one more than its word's index */
} serial_memory;

static bool is_data(const execution_checker *self, const action *done) {
    bool accesses =
        done->kind == ACT_WRITE ? !done->failed : done->kind == ACT_READ && done->published;
    return accesses && !done->fixed &&
           (!self->follows || map_find(&self->data_fields, (uintptr_t)done->field));
}

/* Of the attempt that is under way after `count` actions. */
static footprint footprint_of(const execution_checker *self, const call *by, size_t count) {
    footprint made = {.by = by};
    bool *aborted = aborted_actions(by, count);
    for (size_t i = 0; i < count; i++)
        if (!aborted[i] && is_data(self, &by->actions.items[i]))
            ARRAY_PUSH(&made.accesses, &by->actions.items[i]);
    free(aborted);
    return made;
}

static footprint_list footprints_of(const execution_checker *self, const call_list *calls) {
    footprint_list all = {0};
    ARRAY_EACH(each, calls)
        ARRAY_PUSH(&all, footprint_of(self, each, each->actions.count));
    return all;
}

static void footprints_free(footprint_list *all) {
    ARRAY_EACH(each, all)
        ARRAY_FREE(&each->accesses);
    ARRAY_FREE(all);
}

/* The call's argument is the transaction's index. */
static bool apply_transaction(const spec *self, spec_state *state, spec_call made,
                              cset_result *result) {
    serial_memory *memory = self->context;
    ARRAY_EACH(access, &memory->all->items[made.argument].accesses) {
        uint64_t location = hash_location(*access);
        const map_entry *initial = map_find(memory->initial, location);
        int64_t word = (int64_t)(hash_value((*access)->value) ^ (initial ? initial->number : 0));
        map_entry *place = map_find(&memory->places, location);
        if ((*access)->kind == ACT_WRITE) {
            if (!place) {
                place = map_put(&memory->places, location);
                place->number = memory->places.count;
            }
            if (state->count < place->number)
                ARRAY_RESIZE(state, place->number);
            state->items[place->number - 1] = word;
        } else if (word !=
                   (place && place->number <= state->count ? state->items[place->number - 1] : 0)) {
            return false;
        }
    }
    while (state->count && !ARRAY_LAST(state))
        state->count--;
    *result = NO_RESULT;
    return true;
}

/* With ANY_ORDER, only the first need have its place. */
static verdict find_serial_order(const execution_checker *self, const footprint_list *all,
                                 order_rule rule) {
    static const cset_operation transaction = {"transaction", .takes_key = true};
    serial_memory memory = {.all = all, .initial = &self->initial_values};
    order_problem asked = {&(spec){.apply = apply_transaction, .context = &memory}, .rule = rule,
                           .max_tries = MAX_TRIES};
    ARRAY_EACH(each, all) {
        bool optional = rule == ANY_ORDER ? each != all->items : !has_returned(each->by);
        ARRAY_PUSH(&asked.calls, (recorded_call){{&transaction, each - all->items},
                                                 each->by->thread,
                                                 each->by->begin,
                                                 each->by->end,
                                                 {.kind = VALUE_UNKNOWN},
                                                 .optional = optional});
    }
    verdict found = find_order(&asked, NULL);
    ARRAY_FREE(&asked.calls);
    map_free(&memory.places);
    return found;
}

verdict strict_serializability_of(execution_checker *self, const call_list *calls) {
    footprint_list all = footprints_of(self, calls);
    verdict found = find_serial_order(self, &all, REAL_TIME_ORDER);
    footprints_free(&all);
    return found;
}

finding check_strict_serializability(execution_checker *self, const execution *run) {
    const call_list *calls = run->calls;
    finding result = {0};
    ARRAY_EACH(each, calls)
        result.cases += has_returned(each);
    result.verdict = result.cases ? strict_serializability_of(self, calls) : UNTESTED;
    if (result.verdict == VIOLATED) {
        footprint_list all = footprints_of(self, calls);
        explain_cycle(&result, &all);
        footprints_free(&all);
    }
    return result;
}

static bool writes_data(const footprint *of) {
    ARRAY_EACH(access, &of->accesses)
        if ((*access)->kind == ACT_WRITE)
            return true;
    return false;
}

static void tell_attempt(finding *of, const call_list *calls, const footprint *attempt) {
    const action *last = ARRAY_LAST(&attempt->accesses);
    size_t count = (size_t)(last - attempt->by->actions.items) + 1;
    text sentence = {0};
    text_add_string(&sentence, "An attempt of ");
    word_call(&sentence, attempt->by);
    text_add_string(&sentence,
                    " sees a state that no order of the other operations leaves. It reads ");
    word_reads(&sentence, attempt->by, count);
    text_add_string(&sentence, ", and goes on.");
    show_accesses(of, calls, attempt->by, count);
    set_witness(of, last->event, last->at, &sentence);
}

/* Its last read is left out: that is the one that returns the abort, or may yet. */
static void check_attempt(execution_checker *self, finding *of, const call_list *calls,
                          const footprint_list *all, footprint attempt) {
    if (attempt.accesses.count && ARRAY_LAST(&attempt.accesses)->kind == ACT_READ)
        attempt.accesses.count--;
    footprint_list some = {0};
    ARRAY_PUSH(&some, attempt);
    ARRAY_EACH(other, all)
        if (attempt.accesses.count && other->by != attempt.by && writes_data(other) &&
            other->by->begin < ARRAY_LAST(&attempt.accesses)->event)
            ARRAY_PUSH(&some, *other);
    if (note_case(of, find_serial_order(self, &some, ANY_ORDER)) && attempt.accesses.count)
        tell_attempt(of, calls, &attempt);
    ARRAY_FREE(&attempt.accesses);
    ARRAY_FREE(&some);
}

finding check_safe_strict_serializability(execution_checker *self, const execution *run) {
    finding strict = run->findings[STRICT_SERIALIZABILITY];
    if (strict.verdict != HELD) /* else it owns nothing, and need not be found again */
        strict = check_strict_serializability(self, run);
    const call_list *calls = run->calls;
    finding attempts = {0};
    footprint_list all = footprints_of(self, calls);
    ARRAY_EACH(each, calls)
        for (size_t i = 0; i <= each->actions.count; i++)
            if (i < each->actions.count ? each->actions.items[i].kind == ACT_RESTART
                                        : !has_returned(each))
                check_attempt(self, &attempts, calls, &all, footprint_of(self, each, i));
    footprints_free(&all);
    return worse_finding(strict, attempts, strict.cases + attempts.cases);
}
