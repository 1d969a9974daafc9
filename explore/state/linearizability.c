#include "explore/state/linearizability.h"

#include <assert.h>
#include <string.h>

#include "explore/state/memo.h"
#include "explore/state/specification.h"

/* In the pool: a word for each thread, with its operation in the low bits and a digest above, and
 * then the sorted configurations. Each is the pool's id of the specification's state, and a result
 * for each thread. */
enum { OPERATION_BITS = 16, SMALL_RESULT = 1 << 20 };
#define NO_EFFECT_YET ((uint64_t)1 << 60)

typedef struct {
    uint64_t state;
    uint64_t results[MAX_SEARCH_THREADS];
} configuration;

typedef enum { ON_INVOKE, ON_RETURN, ON_REORDER } transition_kind;

/* What an operation of the menu does to a state of the specification. */
typedef struct {
    bool enabled;
    pool_id state;
    cset_result result;
} spec_step;

struct linearizability_monitor {
    search_context *context;
    own_code_spec own;
    map step_places; /* by state and operation: one more than a place in `steps` */
    ARRAY(spec_step) steps;
    memo transitions;
    /* The history that is being changed: */
    unsigned running[MAX_SEARCH_THREADS]; /* places in the menu, from 1 */
    ARRAY(configuration) configurations;
    ARRAY(uint64_t) words;
};

linearizability_monitor *linearizability_monitor_new(search_context *context) {
    linearizability_monitor *self = allocate(1, sizeof *self);
    self->context = context;
    own_code_init(&self->own, context);
    return self;
}

void linearizability_monitor_rest(linearizability_monitor *self) {
    if (self->own.scratch)
        state_rest(self->own.scratch);
}

void linearizability_monitor_free(linearizability_monitor *self) {
    state_free(self->own.scratch);
    map_free(&self->step_places);
    ARRAY_FREE(&self->steps);
    memo_free(&self->transitions);
    ARRAY_FREE(&self->configurations);
    ARRAY_FREE(&self->words);
    free(self);
}

/* Takes the state. */
static pool_id intern_state(search_context *context, spec_state state) {
    pool_id id = pool_add(&context->parts, state.items, state.count);
    ARRAY_FREE(&state);
    return id;
}

/* It points into the pool. */
static spec_state interned_state(const search_context *context, uint64_t id) {
    return (spec_state){(int64_t *)pool_words(&context->parts, (pool_id)id),
                        pool_count(&context->parts, (pool_id)id), 0};
}

static const spec_step *step_from(linearizability_monitor *self, uint64_t state, unsigned place) {
    map_entry *known = map_put(&self->step_places, state << OPERATION_BITS | place);
    if (!known->number) {
        operation op = self->context->menu.items[place];
        spec_state before = interned_state(self->context, state), after;
        ARRAY_COPY(&after, &before);
        spec_step step = {0};
        step.enabled = self->own.spec.apply(&self->own.spec, &after, (spec_call){op.code, op.key},
                                            &step.result);
        step.state = intern_state(self->context, after);
        ARRAY_PUSH(&self->steps, step);
        known->number = self->steps.count;
    }
    return &self->steps.items[known->number - 1];
}

static uint64_t result_word(cset_result result) {
    return result.kind == CSET_RESULT_INTEGER   ? (uint64_t)result.number
           : result.kind == CSET_RESULT_BOOLEAN ? NO_EFFECT_YET + 2 + (result.number != 0)
           : result.kind == CSET_RESULT_EMPTY   ? NO_EFFECT_YET + 4
                                                : NO_EFFECT_YET + 1;
}

static int configuration_order(const void *one, const void *other) {
    const uint64_t *first = one;
    const uint64_t *second = other;
    for (size_t i = 0; i < sizeof(configuration) / sizeof *first; i++)
        if (first[i] != second[i])
            return first[i] < second[i] ? -1 : 1;
    return 0;
}

static void unpack(linearizability_monitor *self, pool_id history) {
    unsigned threads = self->context->threads;
    const uint64_t *words = pool_words(&self->context->parts, history);
    const uint64_t *end = words + pool_count(&self->context->parts, history);
    for (unsigned thread = 0; thread < threads; thread++)
        self->running[thread] = (uint16_t)*words++;
    for (self->configurations.count = 0; words < end; words += threads + 1) {
        configuration next = {words[0], {0}};
        for (unsigned thread = 0; thread < threads; thread++)
            next.results[thread] = words[thread + 1];
        ARRAY_PUSH(&self->configurations, next);
    }
}

static pool_id pack(linearizability_monitor *self) {
    unsigned threads = self->context->threads;
    size_t count = threads + self->configurations.count * (threads + 1);
    if (count >= POOL_CHUNK_WORDS)
        self->context->unjudged = "too many operations overlap to follow every order of them";
    if (!self->configurations.count || count >= POOL_CHUNK_WORDS)
        return 0;
    qsort(self->configurations.items, self->configurations.count, sizeof(configuration),
          configuration_order);
    ARRAY_RESERVE(&self->words, count);
    uint64_t *words = self->words.items;
    for (unsigned thread = 0; thread < threads; thread++)
        words[thread] = self->running[thread];
    uint64_t *end = words + threads;
    ARRAY_EACH(next, &self->configurations) {
        *end++ = next->state;
        for (unsigned thread = 0; thread < threads; thread++)
            words[thread] += hash_word(*end++ = next->results[thread]) << OPERATION_BITS;
    }
    return pool_add(&self->context->parts, words, count);
}

static void add_configuration(linearizability_monitor *self, size_t first_new,
                              const configuration *next) {
    for (size_t i = first_new; i < self->configurations.count; i++)
        if (self->configurations.items[i].state == next->state &&
            configuration_order(&self->configurations.items[i], next) == 0)
            return;
    ARRAY_PUSH(&self->configurations, *next);
}

/* The configurations so far are closed under the other threads, so a new one has `invoker` take
 * effect. */
static void let_take_effect(linearizability_monitor *self, unsigned invoker) {
    size_t old = self->configurations.count;
    for (size_t i = 0; i < self->configurations.count && i < POOL_CHUNK_WORDS / 2; i++)
        for (unsigned thread = 0; thread < self->context->threads; thread++) {
            configuration next = self->configurations.items[i];
            if (!self->running[thread] || next.results[thread] != NO_EFFECT_YET ||
                (i < old && thread != invoker))
                continue;
            const spec_step *step = step_from(self, next.state, self->running[thread] - 1);
            if (!step->enabled)
                continue;
            next.state = step->state;
            next.results[thread] = result_word(step->result);
            add_configuration(self, old, &next);
        }
}

pool_id history_begin(linearizability_monitor *self, const setup *start, pool_id linked) {
    configuration first = {
        .state = intern_state(self->context, own_code_initial_state(&self->own, start, linked))};
    for (unsigned thread = 0; thread < self->context->threads; thread++) {
        self->running[thread] = 0;
        first.results[thread] = NO_EFFECT_YET;
    }
    self->configurations.count = 0;
    ARRAY_PUSH(&self->configurations, first);
    return pack(self);
}

static memo_key transition_key(pool_id history, transition_kind kind, uint32_t detail) {
    return (memo_key){(uint64_t)history << 2 | kind, detail};
}

pool_id history_invoke(linearizability_monitor *self, pool_id history, unsigned thread,
                       unsigned menu_place) {
    memo_key key = transition_key(history, ON_INVOKE, menu_place * MAX_SEARCH_THREADS + thread);
    pool_id after;
    if (memo_get(&self->transitions, key, &after))
        return after;
    unpack(self, history);
    assert(!self->running[thread]);
    self->running[thread] = menu_place + 1;
    let_take_effect(self, thread);
    return memo_put(&self->transitions, key, pack(self));
}

static pool_id keep_result(linearizability_monitor *self, pool_id history, unsigned thread,
                           cset_result result) {
    unpack(self, history);
    assert(self->running[thread]);
    self->running[thread] = 0;
    size_t kept = 0;
    bool fits_any = self->own.named == &counter_spec && result.kind == CSET_RESULT_NOTHING;
    ARRAY_EACH(next, &self->configurations)
        if (fits_any ? next->results[thread] != NO_EFFECT_YET
                     : next->results[thread] == result_word(result)) {
            next->results[thread] = NO_EFFECT_YET;
            self->configurations.items[kept++] = *next;
        }
    self->configurations.count = kept;
    return pack(self);
}

pool_id history_return(linearizability_monitor *self, pool_id history, unsigned thread,
                       cset_result result) {
    if ((uint64_t)result.number >= SMALL_RESULT)
        return keep_result(self, history, thread, result);
    uint32_t detail = (uint32_t)(result.number << 2 | result.kind) * MAX_SEARCH_THREADS + thread;
    memo_key key = transition_key(history, ON_RETURN, detail);
    pool_id after;
    return memo_get(&self->transitions, key, &after)
               ? after
               : memo_put(&self->transitions, key, keep_result(self, history, thread, result));
}

static pool_id reorder(linearizability_monitor *self, pool_id history, const uint8_t *from) {
    unpack(self, history);
    const uint64_t *heads = pool_words(&self->context->parts, history);
    for (unsigned thread = 0; thread < self->context->threads; thread++)
        self->running[thread] = (uint16_t)heads[from[thread]];
    ARRAY_EACH(next, &self->configurations) {
        configuration before = *next;
        for (unsigned thread = 0; thread < self->context->threads; thread++)
            next->results[thread] = before.results[from[thread]];
    }
    return pack(self);
}

pool_id history_reorder(linearizability_monitor *self, pool_id history, const uint8_t *from) {
    if (!history)
        return 0;
    memo_key key = transition_key(history, ON_REORDER, order_number(from, self->context->threads));
    pool_id after;
    return memo_get(&self->transitions, key, &after)
               ? after
               : memo_put(&self->transitions, key, reorder(self, history, from));
}

bool history_state(const search_context *context, pool_id history, size_t number,
                   spec_state *state) {
    size_t word = context->threads + number * (context->threads + 1);
    if (word >= pool_count(&context->parts, history))
        return false;
    *state = interned_state(context, pool_words(&context->parts, history)[word]);
    return true;
}

bool history_allows(const search_context *context, pool_id history, const spec_state *contents) {
    const spec *named = spec_of_algorithm(context->start.algorithm);
    spec_state state;
    for (size_t i = 0; history_state(context, history, i, &state); i++)
        if (named ? spec_state_has(named, &state, contents) : spec_states_equal(&state, contents))
            return true;
    return false;
}

uint64_t outcome_hash(uint64_t earlier, operation op, cset_result result) {
    uint64_t name = hash_bytes(op.code->name, strlen(op.code->name));
    return hash_more(hash_more(earlier + name, (uint64_t)op.key), result_word(result)) >>
           8; /* to fit a thread_head */
}
