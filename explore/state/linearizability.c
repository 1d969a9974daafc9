#include "explore/state/linearizability.h"

#include <string.h>

#include "explore/state/specification.h"

/* In the pool: a word for each thread, with its operation in the low bits and a digest above, and
 * then the sorted ways, each of which is the object's state and a result for each thread. */
enum {
    OPERATION_BITS = 16,
    FEWEST_REMEMBERED = 1 << 8,
    MAX_REMEMBERED = 1 << 16,
    SMALL_RESULT = 1 << 20
};
#define NO_EFFECT_YET ((uint64_t)1 << 60)

typedef struct {
    uint64_t state;
    uint64_t results[MAX_SEARCH_THREADS];
} way;

typedef enum { CHANGE_INVOKE, CHANGE_RETURN, CHANGE_ORDER } change_kind;

typedef struct {
    uint64_t key;
    uint64_t number; /* one more than the history that it leads to, or 0 until that is known */
} change;

struct linearizability_monitor {
    search_context *context;
    specification spec;
    ARRAY(change) changes; /* a cache, which grows as it is missed */
    size_t misses;
    unsigned running[MAX_SEARCH_THREADS]; /* places in the menu, from 1 */
    ARRAY(way) ways;
    ARRAY(uint64_t) words;
};

linearizability_monitor *linearizability_monitor_new(search_context *context) {
    linearizability_monitor *self = allocate(1, sizeof *self);
    self->context = self->spec.context = context;
    ARRAY_RESIZE(&self->changes, FEWEST_REMEMBERED);
    return self;
}

void linearizability_monitor_rest(linearizability_monitor *self) {
    spec_rest(&self->spec);
}

void linearizability_monitor_free(linearizability_monitor *self) {
    spec_free(&self->spec);
    ARRAY_FREE(&self->changes);
    ARRAY_FREE(&self->ways);
    ARRAY_FREE(&self->words);
    free(self);
}

static uint64_t result_word(cset_result result) {
    return result.kind == CSET_RESULT_INTEGER   ? (uint64_t)result.number
           : result.kind == CSET_RESULT_BOOLEAN ? NO_EFFECT_YET + 2 + (result.number != 0)
                                                : NO_EFFECT_YET + 1;
}

static int way_order(const void *one, const void *other) {
    const uint64_t *first = one;
    const uint64_t *second = other;
    for (size_t i = 0; i < sizeof(way) / sizeof *first; i++)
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
    for (self->ways.count = 0; words < end; words += threads + 1) {
        way next = {words[0], {0}};
        for (unsigned thread = 0; thread < threads; thread++)
            next.results[thread] = words[thread + 1];
        ARRAY_PUSH(&self->ways, next);
    }
}

static pool_id pack(linearizability_monitor *self) {
    unsigned threads = self->context->threads;
    size_t count = threads + self->ways.count * (threads + 1);
    if (count >= POOL_CHUNK_WORDS)
        self->context->unjudged = "too many operations overlap to follow every order of them";
    if (!self->ways.count || count >= POOL_CHUNK_WORDS)
        return 0;
    qsort(self->ways.items, self->ways.count, sizeof(way), way_order);
    ARRAY_RESERVE(&self->words, count);
    uint64_t *words = self->words.items;
    for (unsigned thread = 0; thread < threads; thread++)
        words[thread] = self->running[thread];
    uint64_t *end = words + threads;
    ARRAY_EACH(next, &self->ways) {
        *end++ = next->state;
        for (unsigned thread = 0; thread < threads; thread++)
            words[thread] += hash_word(*end++ = next->results[thread]) << OPERATION_BITS;
    }
    return pool_add(&self->context->parts, words, count);
}

static void add_way(linearizability_monitor *self, size_t first_new, const way *next) {
    for (size_t i = first_new; i < self->ways.count; i++)
        if (self->ways.items[i].state == next->state && way_order(&self->ways.items[i], next) == 0)
            return;
    ARRAY_PUSH(&self->ways, *next);
}

/* The ways so far are closed under the other threads, so a new one has `invoker` take effect. */
static void let_take_effect(linearizability_monitor *self, unsigned invoker) {
    size_t old = self->ways.count;
    for (size_t i = 0; i < self->ways.count && i < POOL_CHUNK_WORDS / 2; i++)
        for (unsigned thread = 0; thread < self->context->threads; thread++) {
            way next = self->ways.items[i];
            cset_result result;
            if (!self->running[thread] || next.results[thread] != NO_EFFECT_YET ||
                (i < old && thread != invoker) ||
                !spec_apply(&self->spec, &next.state, self->running[thread] - 1, &result))
                continue;
            next.results[thread] = result_word(result);
            add_way(self, old, &next);
        }
}

pool_id history_begin(linearizability_monitor *self, const setup *start, pool_id linked) {
    way first = {.state = spec_begin(&self->spec, start, linked)};
    for (unsigned thread = 0; thread < self->context->threads; thread++) {
        self->running[thread] = 0;
        first.results[thread] = NO_EFFECT_YET;
    }
    self->ways.count = 0;
    ARRAY_PUSH(&self->ways, first);
    return pack(self);
}

static change *remembered(linearizability_monitor *self, pool_id history, change_kind kind,
                          uint32_t detail) {
    uint64_t key = (uint64_t)history << 32 | detail << 2 | kind;
    if (self->misses > self->changes.count && self->changes.count < MAX_REMEMBERED)
        ARRAY_RESIZE(&self->changes, 4 * self->changes.count);
    change *known = &self->changes.items[hash_fold(key, 0) & (self->changes.count - 1)];
    if (known->key != key) {
        *known = (change){key, 0};
        self->misses++;
    }
    return known;
}

pool_id history_invoke(linearizability_monitor *self, pool_id history, unsigned thread,
                       unsigned menu_place) {
    change *after =
        remembered(self, history, CHANGE_INVOKE, menu_place * MAX_SEARCH_THREADS + thread);
    if (!after->number) {
        unpack(self, history);
        self->running[thread] = menu_place + 1;
        let_take_effect(self, thread);
        after->number = pack(self) + (uint64_t)1;
    }
    return (pool_id)(after->number - 1);
}

static pool_id keep_result(linearizability_monitor *self, pool_id history, unsigned thread,
                           cset_result result) {
    unpack(self, history);
    self->running[thread] = 0;
    size_t kept = 0;
    ARRAY_EACH(next, &self->ways)
        if (next->results[thread] == result_word(result)) {
            next->results[thread] = NO_EFFECT_YET;
            self->ways.items[kept++] = *next;
        }
    self->ways.count = kept;
    return pack(self);
}

pool_id history_return(linearizability_monitor *self, pool_id history, unsigned thread,
                       cset_result result) {
    if ((uint64_t)result.number >= SMALL_RESULT)
        return keep_result(self, history, thread, result);
    uint32_t detail = (uint32_t)(result.number << 2 | result.kind) * MAX_SEARCH_THREADS + thread;
    change *after = remembered(self, history, CHANGE_RETURN, detail);
    if (!after->number)
        after->number = keep_result(self, history, thread, result) + (uint64_t)1;
    return (pool_id)(after->number - 1);
}

static pool_id reorder(linearizability_monitor *self, pool_id history, const uint8_t *from) {
    unpack(self, history);
    const uint64_t *heads = pool_words(&self->context->parts, history);
    for (unsigned thread = 0; thread < self->context->threads; thread++)
        self->running[thread] = (uint16_t)heads[from[thread]];
    ARRAY_EACH(next, &self->ways) {
        way before = *next;
        for (unsigned thread = 0; thread < self->context->threads; thread++)
            next->results[thread] = before.results[from[thread]];
    }
    return pack(self);
}

pool_id history_reorder(linearizability_monitor *self, pool_id history, const uint8_t *from) {
    if (!history)
        return 0;
    uint32_t detail = 0;
    for (unsigned thread = 0; thread < self->context->threads; thread++)
        detail = detail * MAX_SEARCH_THREADS + from[thread];
    change *after = remembered(self, history, CHANGE_ORDER, detail);
    if (!after->number)
        after->number = reorder(self, history, from) + (uint64_t)1;
    return (pool_id)(after->number - 1);
}

bool history_allows(const search_context *context, pool_id history, uint64_t contents) {
    const uint64_t *words = pool_words(&context->parts, history);
    for (size_t i = context->threads; i < pool_count(&context->parts, history);
         i += context->threads + 1)
        if (words[i] == contents)
            return true;
    return false;
}

uint64_t outcome_hash(uint64_t earlier, operation op, cset_result result) {
    uint64_t name = hash_bytes(op.code->name, strlen(op.code->name));
    return hash_more(hash_more(earlier + name, (uint64_t)op.key), result_word(result));
}
