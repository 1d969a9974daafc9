#include "explore/bfs/layers.h"

#include <string.h>

#include "base/parallel.h"

/* About how many times more states there are when a thread runs a given operation than when not. */
enum { STATES_PER_OPERATION = 6 };

typedef struct {
    ARRAY(partition) partitions;
    map places; /* by the hash of a signature, or the first free key after it */
} layer;

struct layers {
    partition_orders *orders;
    ARRAY(partition_searcher) searchers;
    layer current, next;
    size_t depth;
    ARRAY(trail *) trails;
    ARRAY(double) shares; /* of the search's work, in each layer */
};

static partition *partition_for(layers *self, const signature *of) {
    layer *next = &self->next;
    for (uint64_t key = hash_bytes(of, sizeof *of);; key++) {
        map_entry *place = map_put(&next->places, key);
        if (!place->number) {
            ARRAY_PUSH(&self->trails, allocate(1, sizeof(trail)));
            ARRAY_PUSH(&next->partitions,
                       (partition){.of = *of, .ways = ARRAY_LAST(&self->trails)});
            place->number = next->partitions.count;
        }
        if (memcmp(&next->partitions.items[place->number - 1].of, of, sizeof *of) == 0)
            return &next->partitions.items[place->number - 1];
    }
}

static feed *add_feed(layers *self, const signature *of, bag *states, state_move_label invoke) {
    trail *ways = partition_for(self, of)->ways;
    states->takers++;
    ARRAY_PUSH(&ways->feeds, (feed){states, states->behind, invoke, 0, 0});
    return &ARRAY_LAST(&ways->feeds);
}

static int falling_order(const void *one, const void *other) {
    thread_status first = *(const thread_status *)one;
    thread_status second = *(const thread_status *)other;
    return (first < second) - (first > second);
}

/* Every run makes one first invoke and one last, so either splits the runs among shards. The last
 * leaves them least in common if each thread has one operation; otherwise it comes too late. */
static void add_invoke(layers *self, const signature *after, bag *states, state_move_label invoke) {
    const partition_orders *orders = self->orders;
    if (orders->splits_early && self->depth == 0) {
        feed *added = add_feed(self, after, states, invoke);
        added->skips = orders->shards - 1;
        added->first = (orders->shard + invoke.invokes * states->count) % orders->shards;
        return;
    }
    bool splits_here = !orders->splits_early && plan_in(after->of[0]) == 0;
    if (!splits_here || hash_bytes(after, sizeof *after) % orders->shards == orders->shard)
        add_feed(self, after, states, invoke);
}

static void add_invokes(layers *self, bag *states) {
    const search_context *context = self->orders->context;
    for (unsigned thread = 0; thread < context->threads; thread++) {
        thread_status status = states->of.of[thread];
        const plan *ahead = &context->plans.items[running_in(status) ? 0 : plan_in(status)];
        for (unsigned place = ahead->first + 1U; place <= ahead->first + ahead->count; place++) {
            signature after = states->of;
            after.of[thread] = status_of(ahead->then, place);
            qsort(after.of, context->threads, sizeof(thread_status), falling_order);
            add_invoke(self, &after, states, (state_move_label){(uint16_t)thread, (uint16_t)place});
        }
    }
}

static void route(layers *self, const partition *done) {
    ARRAY_EACH(filled, &done->output) {
        bag *states = *filled;
        states->takers = 1;
        if (memcmp(&states->of, &done->of, sizeof done->of) == 0)
            add_invokes(self, states);
        else
            add_feed(self, &states->of, states, (state_move_label){0});
        bag_release(states, self->orders->limits);
    }
}

/* Each thread is idle, running, idle and so on; a layer's size is the convolution of theirs. */
static void estimate_shares(layers *self, double share) {
    const search_context *context = self->orders->context;
    ARRAY_PUSH(&self->shares, 1.0);
    for (unsigned thread = 0; thread < context->threads; thread++) {
        const plan *whole = &context->plans.items[context->first_plans[thread]];
        size_t stages = 2 * (size_t)whole->length;
        ARRAY_RESIZE(&self->shares, self->shares.count + stages);
        for (size_t depth = self->shares.count; depth-- > 0;)
            for (size_t stage = 1; stage <= stages && stage <= depth; stage++)
                self->shares.items[depth] += self->shares.items[depth - stage] *
                                             (stage % 2 ? whole->count * STATES_PER_OPERATION : 1);
    }
    double total = 0;
    for (size_t depth = 0; depth < self->shares.count; depth++)
        total += self->shares.items[depth] *= (double)depth + 1; /* garbage and versions pile up */
    ARRAY_EACH(part, &self->shares)
        *part *= share * WHOLE_SEARCH / total;
}

layers *layers_new(partition_orders *orders, const start_list *starts, unsigned jobs,
                   double share) {
    layers *self = allocate(1, sizeof *self);
    self->orders = orders;
    for (unsigned job = 0; job < jobs; job++)
        ARRAY_PUSH(&self->searchers, (partition_searcher){.orders = orders});
    estimate_shares(self, share);
    bag *first = allocate(1, sizeof *first);
    for (uint32_t start = 0; start < starts->states.count; start++)
        bag_put(first, &starts->states, start, start);
    orders->limits->bytes += (int64_t)(first->items.capacity * sizeof(pool_id));
    signature of = signature_of(orders->context, first->items.items);
    add_feed(self, &of, first, (state_move_label){0});
    return self;
}

static void search_cell(void *context, size_t index, unsigned job) {
    layers *self = context;
    partition_searcher *searcher = &self->searchers.items[job];
    if (!searcher->now)
        searcher->now = state_new(self->orders->context);
    partition_search(searcher, &self->current.partitions.items[index]);
    self->orders->limits->done +=
        (uint32_t)(self->shares.items[self->depth] / (double)self->current.partitions.count);
}

static void gather(partition *done, layer_findings *found) {
    found->states += done->states;
    found->traps |= done->traps;
    if (!found->trouble)
        found->trouble = done->trouble;
    for (unsigned kind = 0; done->candidates && kind < CANDIDATE_KINDS; kind++) {
        candidate *best = &found->candidates[kind];
        candidate *next = &done->candidates[kind];
        if (next->found && (!best->found || next->moves.count < best->moves.count)) {
            candidate_free(best);
            *best = *next;
        } else {
            candidate_free(next);
        }
    }
    free(done->candidates);
    ARRAY_FREE(&done->output);
}

static void layer_free(layer *self) {
    ARRAY_FREE(&self->partitions);
    map_free(&self->places);
}

/* Starting threads costs more than a small layer does. */
static unsigned jobs_for(const layers *self) {
    enum { WORTH_SHARING = 500 };
    size_t states = 0;
    ARRAY_EACH(next, &self->current.partitions)
        ARRAY_EACH(from, &next->ways->feeds)
            states += from->states->count;
    return states < WORTH_SHARING ? 1 : (unsigned)self->searchers.count;
}

bool layers_next(layers *self, layer_findings *found) {
    *found = (layer_findings){0};
    if (!self->next.partitions.count)
        return false;
    self->current = self->next;
    self->next = (layer){0};
    parallel_for(self->current.partitions.count, jobs_for(self), search_cell, self);
    ARRAY_EACH(done, &self->current.partitions) {
        route(self, done);
        gather(done, found);
    }
    layer_free(&self->current);
    self->depth++;
    return true;
}

uint64_t layers_cases(const layers *self, property_id id) {
    uint64_t cases = 0;
    ARRAY_EACH(searcher, &self->searchers)
        cases += searcher->now ? state_cases(searcher->now)[id] : 0;
    return cases;
}

void layers_free(layers *self) {
    ARRAY_EACH(unsearched, &self->next.partitions)
        ARRAY_EACH(from, &unsearched->ways->feeds)
            bag_release(from->states, self->orders->limits);
    layer_free(&self->next);
    ARRAY_EACH(ways, &self->trails) {
        self->orders->limits->bytes -= (int64_t)((*ways)->prints.count * sizeof(back_pointer));
        ARRAY_FREE(&(*ways)->feeds);
        ARRAY_FREE(&(*ways)->prints);
        free(*ways);
    }
    ARRAY_FREE(&self->trails);
    ARRAY_EACH(searcher, &self->searchers)
        partition_searcher_free(searcher);
    ARRAY_FREE(&self->searchers);
    ARRAY_FREE(&self->shares);
    free(self);
}
