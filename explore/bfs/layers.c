#include "explore/bfs/layers.h"

#include <assert.h>
#include <string.h>

#include "base/parallel.h"

/* About how many times more states there are when a thread runs a given operation than when not. */
enum { STATES_PER_OPERATION = 6 };
/* Unlike a partition, the states that may subsume others are never forgotten. */
enum { SUBSUMER_BYTES = 256 << 20, SHARE_OF_MEMORY = 8 };

typedef struct {
    ARRAY(partition) partitions;
    map places; /* by the hash of a partition's key, or the first free number after it */
} layer;

struct layers {
    bfs_pass *pass;
    ARRAY(partition_searcher) searchers;
    layer current, next;
    size_t depth;
    subsumer_table subsumers;
    ARRAY(partition_paths *) paths;
    ARRAY(double) shares; /* of the search's work, in each layer */
};

static partition *partition_for(layers *self, const partition_key *key) {
    layer *next = &self->next;
    for (uint64_t hash = hash_bytes(key, sizeof *key);; hash++) {
        map_entry *place = map_put(&next->places, hash);
        if (!place->number) {
            ARRAY_PUSH(&self->paths, allocate(1, sizeof(partition_paths)));
            ARRAY_PUSH(&next->partitions,
                       (partition){.key = *key, .paths = ARRAY_LAST(&self->paths)});
            place->number = next->partitions.count;
        }
        if (memcmp(&next->partitions.items[place->number - 1].key, key, sizeof *key) == 0)
            return &next->partitions.items[place->number - 1];
    }
}

static partition_input *add_input(layers *self, const partition_key *key, state_batch *states,
                                  state_move_label invoke) {
    partition_paths *paths = partition_for(self, key)->paths;
    states->users++;
    ARRAY_PUSH(&paths->inputs, (partition_input){states, states->source, invoke, 0, 0});
    return &ARRAY_LAST(&paths->inputs);
}

static int falling_order(const void *one, const void *other) {
    thread_status first = *(const thread_status *)one;
    thread_status second = *(const thread_status *)other;
    return (first < second) - (first > second);
}

/* Every run makes one first invoke and one last, so either splits the runs among shards. The last
 * leaves them least in common if each thread has one operation; otherwise it comes too late. */
static void add_invoke(layers *self, const partition_key *after, state_batch *states,
                       state_move_label invoke) {
    const bfs_pass *pass = self->pass;
    if (pass->splits_early && self->depth == 0) {
        partition_input *added = add_input(self, after, states, invoke);
        added->skips = pass->shards - 1;
        added->first = (pass->shard + invoke.invokes * states->count) % pass->shards;
        return;
    }
    bool splits_here = !pass->splits_early && plan_in(after->statuses[0]) == 0;
    if (!splits_here || hash_bytes(after, sizeof *after) % pass->shards == pass->shard)
        add_input(self, after, states, invoke);
}

static void add_invokes(layers *self, state_batch *states) {
    const search_context *context = self->pass->context;
    for (unsigned thread = 0; thread < context->threads; thread++) {
        thread_status status = states->key.statuses[thread];
        const plan *ahead = &context->plans.items[running_in(status) ? 0 : plan_in(status)];
        for (unsigned place = ahead->first + 1U; place <= ahead->first + ahead->count; place++) {
            partition_key after = states->key;
            after.statuses[thread] = status_of(ahead->then, place);
            qsort(after.statuses, context->threads, sizeof(thread_status), falling_order);
            add_invoke(self, &after, states, (state_move_label){(uint16_t)thread, (uint16_t)place});
        }
    }
}

static void route(layers *self, const partition *done) {
    ARRAY_EACH(filled, &done->output) {
        state_batch *states = *filled;
        states->users = 1;
        if (memcmp(&states->key, &done->key, sizeof done->key) == 0)
            add_invokes(self, states);
        else
            add_input(self, &states->key, states, (state_move_label){0});
        batch_release(states, self->pass->limits);
    }
}

/* For the progress bar. Each thread is idle, running, idle and so on; a layer's size is the
 * convolution of theirs. */
static void estimate_shares(layers *self, double share) {
    const search_context *context = self->pass->context;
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

layers *layers_new(bfs_pass *pass, const start_list *starts, unsigned jobs, double share) {
    layers *self = allocate(1, sizeof *self);
    self->pass = pass;
    for (unsigned job = 0; job < jobs; job++)
        ARRAY_PUSH(&self->searchers, (partition_searcher){.pass = pass});
    estimate_shares(self, share);
    state_batch *first = allocate(1, sizeof *first);
    for (uint32_t start = 0; start < starts->states.count; start++)
        batch_add(first, &starts->states, start, start);
    pass->limits->bytes += (int64_t)(first->items.capacity * sizeof(pool_id));
    partition_key key = partition_key_of(pass->context, first->items.items);
    add_input(self, &key, first, (state_move_label){0});
    return self;
}

void layers_subsume(layers *self) {
    self->pass->subsumers = &self->subsumers;
}

static bool has_room_for_subsumers(const layers *self) {
    uint64_t limit = self->pass->limits->options->bytes;
    size_t bytes = subsumers_bytes(&self->subsumers);
    return bytes < SUBSUMER_BYTES && (!limit || bytes < limit / SHARE_OF_MEMORY);
}

static void keep_subsumers(layers *self, partition *done) {
    size_t before = subsumers_bytes(&self->subsumers);
    if (done->searched.work.count && has_room_for_subsumers(self))
        subsumers_add(&self->subsumers, self->pass->context, &done->searched);
    subsumer_list_free(&done->searched);
    self->pass->limits->bytes += (int64_t)(subsumers_bytes(&self->subsumers) - before);
}

static void search_partition(void *context, size_t index, unsigned job) {
    layers *self = context;
    partition_searcher *searcher = &self->searchers.items[job];
    if (!searcher->now)
        searcher->now = state_new(self->pass->context);
    partition_search(searcher, &self->current.partitions.items[index]);
    self->pass->limits->done +=
        (uint32_t)(self->shares.items[self->depth] / (double)self->current.partitions.count);
}

static void gather(partition *done, layer_findings *found) {
    found->states += done->states;
    found->has_closed_livelock |= done->has_closed_livelock;
    found->needs_single_moves |= done->needs_single_moves;
    found->may_deadlock |= done->may_deadlock;
    found->suspects |= done->suspects;
    if (!found->cutoff)
        found->cutoff = done->cutoff;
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
        ARRAY_EACH(from, &next->paths->inputs)
            states += from->batch->count;
    return states < WORTH_SHARING ? 1 : (unsigned)self->searchers.count;
}

bool layers_next(layers *self, layer_findings *found) {
    *found = (layer_findings){0};
    if (!self->next.partitions.count)
        return false;
    assert(self->depth < self->shares.count); /* work is only ever used up */
    self->current = self->next;
    self->next = (layer){0};
    /* A shard goes on from only some of the initial states. */
    self->pass->wants_subsumers =
        has_room_for_subsumers(self) && (self->depth > 0 || self->pass->shards == 1);
    parallel_for(self->current.partitions.count, jobs_for(self), search_partition, self);
    ARRAY_EACH(done, &self->current.partitions) {
        route(self, done);
        keep_subsumers(self, done);
        gather(done, found);
    }
    layer_free(&self->current);
    self->depth++;
    return true;
}

bool layers_are_early(const layers *self) {
    return 2 * self->depth < self->shares.count;
}

uint64_t layers_cases(const layers *self, property_id id) {
    uint64_t cases = 0;
    ARRAY_EACH(searcher, &self->searchers)
        cases += searcher->now ? state_cases(searcher->now)[id] : 0;
    return cases;
}

void layers_free(layers *self) {
    ARRAY_EACH(unsearched, &self->next.partitions)
        ARRAY_EACH(from, &unsearched->paths->inputs)
            batch_release(from->batch, self->pass->limits);
    layer_free(&self->next);
    ARRAY_EACH(paths, &self->paths) {
        self->pass->limits->bytes -= (int64_t)((*paths)->parents.count * sizeof(back_pointer));
        ARRAY_FREE(&(*paths)->inputs);
        ARRAY_FREE(&(*paths)->parents);
        free(*paths);
    }
    ARRAY_FREE(&self->paths);
    ARRAY_EACH(searcher, &self->searchers)
        partition_searcher_free(searcher);
    ARRAY_FREE(&self->searchers);
    self->pass->limits->bytes -= (int64_t)subsumers_bytes(&self->subsumers);
    subsumers_free(&self->subsumers);
    ARRAY_FREE(&self->shares);
    free(self);
}
