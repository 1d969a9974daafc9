/* A reference's state is a machine on which its operations have run, one at a time. Machines whose
 * roots reach the same shape are one state, and a state is known by its number. Each operation runs
 * once in each state, on a copy of the machine; one that waits, spins or faults is not enabled.
 *
 * As words, a state is its number. An initial one is 0 and then the keys that are yet to go in.
 *
 * If the reference has the operations of a specification that is built in, that shapes its
 * scenarios and reads its contents: a priority queue with `push` and `pop` gets distinct values,
 * and is drained. */
#include "frontend/reference.h"

#include <pthread.h>

#include "engine/registry.h"
#include "engine/sim/machine.h"
#include "explore/traced/names.h"
#include "spec/spec.h"

enum { MAX_STEPS = 1000000, PROBED_VALUES = 64 };

typedef struct {
    bool enabled;
    int64_t state;
    cset_result result;
} reference_step;

typedef struct {
    spec spec;
    const cset_algorithm *loaded;
    cset_algorithm code; /* with no specification, so that its results come as they are */
    ARRAY(cset_operation) rows;
    ARRAY(bool) answers; /* for each row, whether it returns anything */

    pthread_mutex_t lock; /* over the rest */
    ARRAY(machine *) states;
    map numbers;     /* of a state, by its shape; one more */
    map step_places; /* by state and call; one more */
    ARRAY(reference_step) steps;
    key_list keys; /* all that it was given, sorted */
} reference;

static cset_algorithm without_spec(const cset_algorithm *algorithm) {
    cset_algorithm bare = *algorithm;
    bare.spec = "";
    return bare;
}

static bool run_to_end(machine *simulator, uint32_t thread) {
    for (int steps = 0; steps < MAX_STEPS && machine_state(simulator, thread) == THREAD_READY;
         steps++)
        if (machine_step(simulator, thread) != STEP_TAKEN)
            return false;
    return machine_state(simulator, thread) == THREAD_IDLE;
}

static bool run_operation(machine *simulator, uint32_t thread, operation op, cset_result *result) {
    machine_give(simulator, thread, op);
    bool returned = run_to_end(simulator, thread);
    *result = machine_view(simulator, thread).result;
    return returned;
}

/* A truth and a number are not told apart, since one file may say `bool` and the other `int`. */
static cset_result meaning_of(const spec *of, const cset_operation *row, cset_result given) {
    const reference *self = of->context;
    if (!self->answers.items[row - self->rows.items])
        return NO_RESULT;
    if (holds_values(of->like) && row == &of->operations[REMOVE_VALUE])
        return of->like->meaning(of->like, row, given);
    if (self->code.set_operations && row < of->operations + OP_OTHER)
        return BOOLEAN_RESULT(given.number);
    return given.kind == CSET_RESULT_EMPTY ? given : INTEGER_RESULT(given.number);
}

/* Takes the machine. */
static int64_t number_of(reference *self, machine *reached) {
    map_entry *known =
        map_put(&self->numbers, hash_heap_shape(machine_heap(reached), machine_root(reached)));
    if (known->number) {
        machine_free(reached);
    } else {
        machine_rest(reached);
        ARRAY_PUSH(&self->states, reached);
        known->number = self->states.count;
    }
    return (int64_t)known->number - 1;
}

static reference_step step_from(reference *self, int64_t state, const char *name, int64_t key) {
    const cset_operation *row = spec_operation_named(&self->spec, name);
    uint64_t call = hash_more(hash_word((uint64_t)(row - self->rows.items)), (uint64_t)key);
    map_entry *known = map_put(&self->step_places, hash_more(call, (uint64_t)state));
    if (!known->number) {
        machine *copy = machine_copy(self->states.items[state]);
        reference_step step = {0};
        step.enabled = run_operation(copy, 0, (operation){operation_named(&self->code, name), key},
                                     &step.result);
        step.result = meaning_of(&self->spec, row, step.result);
        if (step.enabled)
            step.state = number_of(self, copy);
        else
            machine_free(copy);
        if (row->takes_key && self->spec.like == &set_spec) {
            ARRAY_PUSH(&self->keys, key);
            sort_keys(&self->keys);
        }
        ARRAY_PUSH(&self->steps, step);
        known->number = self->steps.count;
    }
    return self->steps.items[known->number - 1];
}

/* Runs operations from some state on. The lock is held. */
typedef struct {
    reference *of;
    int64_t state;
} reference_cursor;

static bool run_call(void *context, spec_call made, cset_result *result) {
    reference_cursor *at = context;
    reference_step step = step_from(at->of, at->state, made.operation->name, made.argument);
    at->state = step.state;
    *result = step.result;
    return step.enabled;
}

static bool go_to(reference_cursor *at, const spec_state *state) {
    at->state = state->items[0];
    for (size_t i = 1; i < state->count; i++)
        if (!run_call(at, (spec_call){at->of->rows.items, state->items[i]}, &(cset_result){0}))
            return false;
    return true;
}

static spec_state initial_state(const key_list *keys) {
    spec_state state = {0};
    ARRAY_PUSH(&state, 0);
    ARRAY_EACH(key, keys)
        ARRAY_PUSH(&state, *key);
    return state;
}

static bool apply(const spec *of, spec_state *state, spec_call made, cset_result *result) {
    reference_cursor at = {of->context, 0};
    pthread_mutex_lock(&at.of->lock);
    bool enabled = go_to(&at, state) && run_call(&at, made, result);
    pthread_mutex_unlock(&at.of->lock);
    state->count = 1;
    state->items[0] = at.state;
    return enabled;
}

static bool has_those_contents(const spec *of, const spec_state *state,
                               const spec_state *contents) {
    reference_cursor at = {of->context, 0};
    spec_state own = {0};
    key_list keys = {0};
    pthread_mutex_lock(&at.of->lock);
    bool has = go_to(&at, state);
    ARRAY_COPY(&keys, of->like == &set_spec ? &at.of->keys : contents);
    has = has && of->like && of->like->read_state(&keys, run_call, &at, &own) &&
          spec_states_equal(&own, contents);
    pthread_mutex_unlock(&at.of->lock);
    ARRAY_FREE(&keys);
    ARRAY_FREE(&own);
    return has;
}

static void add_row(reference *self, const cset_operation *code) {
    ARRAY_EACH(row, &self->rows)
        if (row->run == code->run && row->name == code->name)
            return;
    machine *copy = machine_copy(self->states.items[0]);
    cset_result result;
    bool is_mute = run_operation(copy, 0, (operation){code, code->takes_key}, &result) &&
                   result.kind == CSET_RESULT_NOTHING && (code->takes_key || self->code.plain);
    machine_free(copy);
    ARRAY_PUSH(&self->rows, *code);
    ARRAY_PUSH(&self->answers, !is_mute);
}

bool register_reference(const cset_algorithm *loaded, problem *why) {
    const spec *earlier = spec_named(loaded->file);
    if (earlier && ((const reference *)earlier->context)->loaded == loaded)
        return true;
    const spec *like = spec_fitting(loaded);
    if (like == &lock_spec)
        return FAIL(why, "%s is a lock, and all locks have one spec: lock", loaded->file);
    reference *self = allocate(1, sizeof *self);
    *self = (reference){.loaded = loaded, .code = without_spec(loaded)};
    machine *built = machine_new(&(setup){.algorithm = &self->code}, (event_sink){0}, why);
    if (!built) {
        free(self);
        return false;
    }
    pthread_mutex_init(&self->lock, NULL);
    number_of(self, built);
    for (size_t i = 0; like && i < like->required; i++)
        add_row(self, operation_named(loaded, like->operations[i].name));
    for (size_t i = 0; operation_at(loaded, i); i++)
        add_row(self, operation_at(loaded, i));
    self->spec = (spec){.name = loaded->file,
                        .operations = self->rows.items,
                        .required = self->rows.count,
                        .operation_count = self->rows.count,
                        .initial_state = initial_state,
                        .apply = apply,
                        .read_state = like ? like->read_state : NULL,
                        .meaning = meaning_of,
                        .like = like,
                        .has = has_those_contents,
                        .context = self};
    spec_register(&self->spec);
    return true;
}

/* Capacities. */

/* A's next value has waited, or else been refused. One that waits may hold a lock now and then, so
 * the two take turns. */
static bool makes_room(machine *simulator, const spec *kind, bool waited, cset_result accepted) {
    enum { ADDER = 1, REMOVER, MAX_TURNS = 10000 };
    const cset_algorithm *code = machine_setup(simulator)->algorithm;
    machine_give(simulator, REMOVER,
                 (operation){operation_named(code, kind->operations[REMOVE_VALUE].name), 0});
    for (int turn = 0; turn < MAX_TURNS && !machine_fault(simulator) &&
                       !run_to_end(simulator, REMOVER) && !machine_fault(simulator);
         turn++)
        machine_step(simulator, ADDER);
    if (machine_fault(simulator) || machine_state(simulator, REMOVER) != THREAD_IDLE ||
        machine_view(simulator, REMOVER).result.number < 1)
        return false;
    if (waited)
        machine_step(simulator, ADDER);
    else
        machine_give(simulator, ADDER,
                     (operation){operation_named(code, kind->operations->name), PROBED_VALUES + 1});
    return run_to_end(simulator, ADDER) &&
           machine_view(simulator, ADDER).result.number == accepted.number;
}

unsigned probe_capacity(const cset_algorithm *algorithm) {
    cset_algorithm bare = without_spec(algorithm);
    problem ignored;
    machine *simulator = machine_new(&(setup){.algorithm = &bare}, (event_sink){0}, &ignored);
    unsigned capacity = 0;
    cset_result first = NO_RESULT, result;
    for (unsigned held = 0; simulator && held <= PROBED_VALUES; held++) {
        bool returned = run_operation(simulator, 1,
                                      (operation){filling_operation(algorithm), held + 1}, &result);
        first = held ? first : result;
        if (returned && result.number == first.number)
            continue;
        if (held && makes_room(simulator, kind_of_algorithm(algorithm), !returned, first))
            capacity = held;
        break;
    }
    machine_free(simulator);
    return capacity;
}
