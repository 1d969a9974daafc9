/* A sequential specification: what each operation of an object does when it runs alone.
 *
 * A specification is a state machine. For the set, `insert 2` takes the state {1, 3} to {1, 2, 3}
 * and returns true. An operation may also be not enabled in a state, as a lock's `acquire` is while
 * the lock is held; no legal order has it there.
 *
 * Every state is a list of words in a canonical form: two states are equal exactly if their words
 * are. So a checker can copy, hash and intern states without knowing what they mean. A set's words
 * are its keys, sorted; a queue's or a stack's are its values, oldest first.
 *
 * A specification with a name has a file of its own and a row in spec.c. Others are built where
 * they are needed, around a `context`: explore/ makes one of an algorithm's own code, run alone.
 *
 * The first operation is the one that fills the object, if any does. */
#ifndef SPEC_SPEC_H
#define SPEC_SPEC_H

#include "algos/cset/description.h"
#include "base/text.h"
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
     * It has been given no arguments but `keys`, which are sorted. False if `run` was. NULL if
     * there is nothing to read, as in a lock. */
    bool (*read_state)(const key_list *keys, spec_runner *run, void *context, spec_state *state);
    /* Optional: lets the search for an order skip orders that differ only in calls that commute. */
    spec_range (*range_of)(spec_call made, trace_value recorded);
    /* It is a set, whose required operations spec/per_key/ judges in linear time. */
    bool is_per_key;
    /* Optional: the result that an implementation's stands for. */
    cset_result (*meaning)(const spec *self, const cset_operation *row, cset_result given);
    /* For a queue or a stack: the past tenses of its two operations, and which value leaves. */
    const char *added, *removed;
    bool newest_first;
    /* Each thread calls the first two operations in turn, as with a lock. */
    bool in_rounds;
    /* For a sequential reference: the named specification that has its operations, or NULL; and
     * whether a state has the contents that `read_state` gave. */
    const spec *like;
    bool (*has)(const spec *self, const spec_state *state, const spec_state *contents);
    void *context;
};

extern const spec set_spec, queue_spec, stack_spec, counter_spec, lock_spec;

#define SPEC_CHOICES "set, queue, stack, counter, lock, or the .c file of a sequential reference"

/* The rows of a queue or a stack, of a counter, and of a lock. */
enum { ADD_VALUE, REMOVE_VALUE };
enum { INCREMENT, GET_COUNT };
enum { ACQUIRE_LOCK, RELEASE_LOCK };

/* Whether it is a queue or a stack. `self` may be NULL. */
static inline bool holds_values(const spec *self) {
    return self && self->added;
}

/* Lets `spec_named` find one that was built at run time, in place of an earlier of its name. */
void spec_register(const spec *made);
/* The one of those built in that has just this object's operations, or NULL. */
const spec *spec_fitting(const cset_algorithm *algorithm);
/* Whether it has the operations that the specification requires, and can be given no others. */
bool spec_suits(const spec *self, const cset_algorithm *algorithm, problem *why);

/* NULL if there is none. */
const spec *spec_named(const char *name);
/* A set's unless the header names another. One that is not known here has no operations. */
const spec *spec_of_trace(const trace_header *header);
/* What the algorithm claims to implement. NULL if it is judged only against its own code. */
const spec *spec_of_algorithm(const cset_algorithm *algorithm);
/* What shapes its scenarios: its specification, or the named one that its reference is like. */
const spec *kind_of_algorithm(const cset_algorithm *algorithm);
/* Whether its specification can read what it holds. */
bool has_contents(const cset_algorithm *algorithm);
bool is_lock(const cset_algorithm *algorithm);
/* What the algorithm means by a result: below 1 a dequeue's is empty, and an enqueue has none. */
cset_result spec_result(const cset_algorithm *algorithm, const cset_operation *code,
                        cset_result given);
/* NULL if there is none. */
const cset_operation *spec_operation_named(const spec *self, const char *name);
static inline bool spec_requires(const spec *self, const cset_operation *row) {
    return row && row < self->operations + self->required;
}

bool spec_states_equal(const spec_state *one, const spec_state *other);
/* Whether an object in this state may show these contents. */
bool spec_state_has(const spec *self, const spec_state *state, const spec_state *contents);

/* A result as a trace has it. */
static inline trace_value result_value(cset_result result) {
    static const value_kind kinds[] = {VALUE_NULL, VALUE_BOOLEAN, VALUE_INTEGER, VALUE_EMPTY};
    return (trace_value){kinds[result.kind], .number = result.number};
}

#endif
