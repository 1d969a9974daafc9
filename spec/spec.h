/* A sequential specification: what each operation of an object does when it runs alone.
 *
 * A specification is a state machine. For the set, `insert 2` takes the state {1, 3} to {1, 2, 3}
 * and returns true. An operation may also be not enabled in a state, as a lock's `acquire` is while
 * the lock is held; no legal order has it there.
 *
 * Every state is a list of words in a canonical form: two states are equal exactly if their words
 * are. So a checker can copy, hash and intern states without knowing what they mean. A set's words
 * are its keys, sorted; a queue's would be its values, oldest first.
 *
 * A specification with a name has a file of its own and a row in spec.c. Others are built where
 * they are needed, around a `context`: explore/ makes one of an algorithm's own code, run alone. */
#ifndef SPEC_SPEC_H
#define SPEC_SPEC_H

#include "algos/cset/description.h"
#include "traces/event.h"

typedef key_list spec_state;

/* Operations are described as an algorithm's are. Those of a named specification have no code. */
typedef struct {
    const cset_operation *operation;
    int64_t argument;
} spec_call;

/* The part of the state that a call depends on, as a range, and whether it may change that part.
 * Calls whose ranges are disjoint commute. */
typedef struct {
    int64_t low, high;
    bool writes;
} spec_range;

/* Runs an operation alone on an implementation. False if it does not return. */
typedef bool spec_runner(void *context, spec_call made, cset_result *result);

typedef struct spec spec;
struct spec {
    const char *name;
    /* Every implementation has the first `required` operations. The rest serve to judge a trace,
     * whose code cannot be run to learn what they do. */
    const cset_operation *operations;
    size_t required, operation_count;
    /* The state that holds these keys, given in the order in which they were added. */
    spec_state (*initial_state)(const key_list *keys);
    /* False if the call is not enabled; `state` is then of no use. */
    bool (*apply)(const spec *self, spec_state *state, spec_call made, cset_result *result);
    /* Reads the state of an idle implementation into an empty `state`, by running operations on it.
     * It has been given no arguments but `keys`, which are sorted. False if `run` was. */
    bool (*read_state)(const key_list *keys, spec_runner *run, void *context, spec_state *state);
    /* Optional: lets the search for an order skip orders that differ only in calls that commute. */
    spec_range (*range_of)(spec_call made, trace_value recorded);
    /* It is a set, whose required operations spec/per_key/ judges in linear time. */
    bool is_per_key;
    void *context;
};

extern const spec set_spec;

/* NULL if there is none. */
const spec *spec_named(const char *name);
/* What the algorithm claims to implement. NULL if it is judged only against its own code. */
const spec *spec_of_algorithm(const cset_algorithm *algorithm);
/* NULL if there is none. */
const cset_operation *spec_operation_named(const spec *self, const char *name);
static inline bool spec_requires(const spec *self, const cset_operation *row) {
    return row && row < self->operations + self->required;
}

bool spec_states_equal(const spec_state *one, const spec_state *other);

/* A result as a trace has it. */
static inline trace_value result_value(cset_result result) {
    static const value_kind kinds[] = {VALUE_NULL, VALUE_BOOLEAN, VALUE_INTEGER};
    return (trace_value){kinds[result.kind], .number = result.number};
}

#endif
