#include "tests/support/linearizable.h"

#include <assert.h>
#include <string.h>

#include "engine/sim/machine.h"

enum { MAX_CALLS = 16, KEY_BITS = 64, MAX_STEPS_ALONE = 1000 };

typedef struct {
    uint32_t thread;
    operation op;        /* none for a look at the contents */
    const event *first;  /* its invoke, or the contents */
    const event *answer; /* its return, or the contents; NULL while it is pending */
} history_call;

typedef struct {
    history_call calls[MAX_CALLS];
    size_t count;
} call_table;

typedef struct {
    uint64_t keys;   /* of a set: a bit each */
    machine *object; /* NULL for a set */
} abstract_value;

static uint64_t bits_of(const int64_t *keys, size_t count) {
    uint64_t bits = 0;
    for (size_t i = 0; i < count; i++) {
        assert(keys[i] >= 0 && keys[i] < KEY_BITS);
        bits |= (uint64_t)1 << keys[i];
    }
    return bits;
}

static cset_result apply_to_set(uint64_t *keys, operation op) {
    uint64_t bit = bits_of(&op.key, 1);
    bool present = *keys & bit;
    if (strcmp(op.code->name, "search") == 0)
        return BOOLEAN_RESULT(present);
    if (strcmp(op.code->name, "insert") == 0) {
        *keys |= bit;
        return BOOLEAN_RESULT(!present);
    }
    if (strcmp(op.code->name, "delete") == 0) {
        *keys &= ~bit;
        return BOOLEAN_RESULT(present);
    }
    assert(strcmp(op.code->name, "delete-ge") == 0);
    for (cset_key key = op.key; key < KEY_BITS; key++)
        if (*keys >> key & 1) {
            *keys &= ~bits_of(&key, 1);
            return INTEGER_RESULT(key);
        }
    return BOOLEAN_RESULT(false);
}

static bool run_alone(machine *object, const history_call *call, cset_result *result) {
    machine_give(object, call->thread, call->op);
    for (int steps = 0; machine_state(object, call->thread) != THREAD_IDLE; steps++)
        if (steps == MAX_STEPS_ALONE || machine_step(object, call->thread) != STEP_TAKEN)
            return false;
    *result = machine_view(object, call->thread).result;
    return true;
}

static bool is_answer(trace_value answer, cset_result result) {
    if (result.kind == CSET_RESULT_NOTHING)
        return answer.kind != VALUE_BOOLEAN && answer.kind != VALUE_INTEGER;
    value_kind kind = result.kind == CSET_RESULT_BOOLEAN ? VALUE_BOOLEAN : VALUE_INTEGER;
    return answer.kind == kind && answer.number == result.number;
}

/* Applies the call. False if that contradicts its answer. */
static bool takes_effect(abstract_value *value, const history_call *call) {
    if (!call->op.code)
        return value->keys == bits_of(call->first->keys, call->first->key_count);
    cset_result result;
    if (!value->object)
        result = apply_to_set(&value->keys, call->op);
    else if (!run_alone(value->object, call, &result))
        return false;
    return !call->answer || is_answer(call->answer->value, result);
}

/* `placed` has a bit for each call that is in the order already. A pending one may stay out. */
static bool can_complete_order(const call_table *table, unsigned placed, abstract_value value) {
    const event *deadline = NULL; /* the first answer to a call that is not placed */
    for (size_t i = 0; i < table->count; i++) {
        const event *answer = table->calls[i].answer;
        if (!(placed >> i & 1) && answer && (!deadline || answer < deadline))
            deadline = answer;
    }
    bool found = !deadline;
    for (size_t i = 0; !found && i < table->count; i++) {
        if (placed >> i & 1 || table->calls[i].first > deadline)
            continue;
        abstract_value next = {value.keys, value.object ? machine_copy(value.object) : NULL};
        found = takes_effect(&next, &table->calls[i]) &&
                can_complete_order(table, placed | 1U << i, next);
        machine_free(next.object);
    }
    return found;
}

static call_table calls_of(const scenario *scene, const event_list *history) {
    call_table table = {0};
    size_t invoked[MAX_CALLS] = {0}, running[MAX_CALLS] = {0};
    ARRAY_EACH(next, history) {
        assert(table.count < MAX_CALLS && next->thread < MAX_CALLS);
        if (next->kind == EV_CONTENTS) {
            table.calls[table.count++] = (history_call){.first = next, .answer = next};
        } else if (next->kind == EV_INVOKE) {
            operation op = scene->programs.items[next->thread - 1].items[invoked[next->thread]++];
            running[next->thread] = table.count;
            table.calls[table.count++] = (history_call){next->thread, op, next, NULL};
        } else {
            table.calls[running[next->thread]].answer = next;
        }
    }
    return table;
}

bool is_linearizable_by_brute_force(const scenario *scene, const event_list *history) {
    const setup *start = &scene->start;
    abstract_value value = {bits_of(start->initial.items, start->initial.count), NULL};
    if (!start->algorithm->set_operations) {
        problem why;
        value.object = machine_new(start, (event_sink){0}, &why);
        assert(value.object);
    }
    call_table table = calls_of(scene, history);
    bool found = can_complete_order(&table, 0, value);
    machine_free(value.object);
    return found;
}
