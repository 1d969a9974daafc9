/* Packing is canonical: two states that can do the same things should pack alike. Nodes are
 * numbered as a walk meets them, first from the root and then from each thread, so it does not
 * matter who allocated first. What the walk does not meet is garbage, and is dropped. Threads are
 * sorted by the work that they have left, so it does not matter which of two equal threads is A.
 *
 * Where operations never run out, packing can also forget what seems not to matter, and leave a
 * word in its place that says why it is gone. Until such a word is read, every move is exact. */
#include "explore/state/packing.h"

#include <string.h>

#include "explore/state/weak_part.h"

/* About how many nodes lie on a path besides those of keys: the root and sentinels. */
enum { ROOT_NODES = 3 };

/* The nodes up to `kept` keep their numbers, and node `kept + i` gets `later[i]`, or is dropped if
 * that is 0. In the pool, `kept` is `later[0]`. */
typedef struct {
    uint32_t kept;
    const uint16_t *later; /* NULL if none has a name */
} renaming;

static uint32_t new_name(renaming by, uint32_t node) {
    return node <= by.kept ? node : by.later ? by.later[node - by.kept] : 0;
}

static renaming pooled_renaming(const search_context *context, renaming_id id) {
    const uint16_t *later = (const uint16_t *)pool_words(&context->parts, id);
    return (renaming){id ? later[0] : MAX_NODES, later};
}

/* Threads. */

/* Unpacked or in the pool. The first register is the root's. */
typedef struct {
    const thread_head *head;
    const uint16_t *registers;
    const held_lock *held;
} thread_fields;

static thread_fields unpacked_fields(const state_thread *thread) {
    return (thread_fields){&thread->head, thread->registers + 1, thread->held};
}

static thread_fields pooled_fields(const thread_head *head) {
    return (thread_fields){head, pooled_registers(head), pooled_locks(head)};
}

/* A lock that is held for good goes with its node. */
static pool_id pack_thread(search_context *context, thread_fields thread, thread_status status,
                           renaming by) {
    struct {
        thread_head head;
        uint16_t rest[MAX_REGISTERS + 2 * MAX_HELD + 8];
    } packed;
    assert(thread.head->register_count <= MAX_REGISTERS && thread.head->held_count <= MAX_HELD);
    packed.head = *thread.head;
    packed.head.status = status;
    packed.head.own_node = (uint16_t)new_name(by, thread.head->own_node);
    packed.head.held_count = 0;
    uint16_t *end = packed.rest;
    for (unsigned i = 0; i < thread.head->register_count; i++)
        *end++ = (uint16_t)new_name(by, thread.registers[i]);
    for (unsigned i = 0; i < thread.head->held_count; i++) {
        held_lock lock = thread.held[i];
        if (!(lock.node = (uint16_t)new_name(by, lock.node)))
            continue;
        memcpy(end, &lock, sizeof lock);
        end += 2;
        packed.head.held_count++;
    }
    memset(end, 0, sizeof(uint64_t));
    size_t bytes = (size_t)((char *)end - (char *)&packed) + sizeof(uint64_t) - 1;
    return pool_add(&context->parts, &packed, bytes / sizeof(uint64_t));
}

static pool_id rename_thread(search_state *self, pool_id thread, thread_status status,
                             renaming_id names, memo_key key) {
    search_context *context = self->context;
    return memo_put(&self->renamed_threads, key,
                    pack_thread(context, pooled_fields(pooled_thread(context, thread)), status,
                                pooled_renaming(context, names)));
}

static inline pool_id renamed_thread(search_state *self, pool_id thread, thread_status status,
                                     renaming_id names) {
    memo_key key = {(uint64_t)thread << 32 | names, status};
    pool_id known;
    return memo_get(&self->renamed_threads, key, &known)
               ? known
               : rename_thread(self, thread, status, names, key);
}

pool_id thread_with_status(search_state *scratch, pool_id thread, thread_status status) {
    return renamed_thread(scratch, thread, status, 0);
}

/* Tells threads of equal status apart by what is the same in every run. Loose nodes have no names
 * yet. */
static uint64_t thread_digest(thread_fields thread, renaming by, uint64_t of_history) {
    const thread_head *head = thread.head;
    uint64_t digest = (uint64_t)head->results + ((uint64_t)head->id << 8) + head->held_count;
    if (!head->at)
        return digest + new_name(by, head->own_node) + !!head->own_node;
    for (unsigned i = 1; i < head->register_count; i++)
        digest = digest * 0x100000001b3U + new_name(by, thread.registers[i]);
    return hash_fold(digest, head->at->identity) + of_history;
}

static const thread_order same_order = {{0, 1, 2, 3, 4, 5, 6, 7}};
_Static_assert(MAX_SEARCH_THREADS == 8,
               "each thread has a place in same_order, and a byte in a word");

/* A state's threads, on their way into order. */
typedef struct {
    const search_context *context;
    const thread_status *statuses;
    const thread_head *heads[MAX_SEARCH_THREADS];
    bool are_pooled;
    renaming linked;
    pool_id history;
} thread_sort;

static uint64_t digest_in(const thread_sort *self, unsigned thread) {
    const thread_head *head = self->heads[thread];
    return thread_digest(self->are_pooled ? pooled_fields(head)
                                          : unpacked_fields((const state_thread *)head),
                         self->linked, history_digest(self->context, self->history, thread));
}

/* Sorts each stretch of threads that have one status. */
static void sort_symmetric(const thread_sort *self, uint8_t *order) {
    uint64_t digests[MAX_SEARCH_THREADS]; /* by place */
    for (unsigned next = 1, first = 0; next < self->context->threads; next++) {
        unsigned thread = order[next], place = next;
        if (self->statuses[thread] != self->statuses[order[first]]) {
            first = next;
            continue;
        }
        if (next == first + 1)
            digests[first] = digest_in(self, order[first]);
        uint64_t digest = digest_in(self, thread);
        for (; place > first && digest < digests[place - 1]; place--) {
            order[place] = order[place - 1];
            digests[place] = digests[place - 1];
        }
        order[place] = (uint8_t)thread;
        digests[place] = digest;
    }
}

/* By falling status, and tells whether any changed places. It counts each thread's place, since a
 * branch on their order could not be predicted. */
static inline bool sort_threads(const thread_sort *self, thread_order *order) {
    unsigned threads = self->context->threads;
    uint64_t places = 0; /* a byte for each thread */
    bool has_ties = false;
    for (unsigned later = 1; later < threads; later++)
        for (unsigned earlier = 0; earlier < later; earlier++) {
            places += (uint64_t)1 << 8 * (self->statuses[later] > self->statuses[earlier] ? earlier
                                                                                          : later);
            has_ties |= self->statuses[later] == self->statuses[earlier] &&
                        (self->heads[later] != self->heads[earlier] || self->heads[later]->at);
        }
    *order = same_order;
    for (unsigned thread = 0; thread < threads; thread++, places >>= 8)
        order->from[places & UINT8_MAX] = (uint8_t)thread;
    if (has_ties && self->context->sorts_symmetric)
        sort_symmetric(self, order->from);
    return memcmp(order, &same_order, sizeof *order) != 0;
}

/* Notes. */

static pool_id pack_notes(search_state *self, const note *notes, size_t total, renaming by,
                          const thread_order *order) {
    uint8_t places[MAX_SEARCH_THREADS + 2] = {0};
    for (unsigned place = 0; place < self->context->threads; place++)
        places[order->from[place] + 1] = (uint8_t)(place + 1);
    note *packed = (note *)self->packing;
    size_t count = 0;
    for (size_t i = 0; i < total; i++) {
        note next = notes[i];
        next.key.thread = places[next.key.thread];
        if (next.key.node && !(next.key.node = (uint16_t)new_name(by, next.key.node)))
            continue;
        if (is_address(next.value)) {
            uint32_t target = new_name(by, node_at(next.value));
            next.value = target ? address_of(target) + offset_at(next.value) : DROPPED_NODE;
        }
        size_t place = count++;
        for (; place > 0 && note_rank(packed[place - 1].key) > note_rank(next.key); place--)
            packed[place] = packed[place - 1];
        packed[place] = next;
    }
    return pool_add(&self->context->parts, packed, count * WORDS_PER_NOTE);
}

static pool_id renamed_notes(search_state *self, pool_id notes, renaming_id names,
                             const thread_order *order) {
    const search_context *context = self->context;
    memo_key key = {(uint64_t)notes << 32 | names, order_number(order->from, context->threads)};
    pool_id known = 0;
    if (!notes || memo_get(&self->renamed_notes, key, &known))
        return known;
    return memo_put(&self->renamed_notes, key,
                    pack_notes(self, (const note *)pool_words(&context->parts, notes),
                               pool_count(&context->parts, notes) / WORDS_PER_NOTE,
                               pooled_renaming(context, names), order));
}

static unsigned keeper_at(const thread_order *order, unsigned place) {
    return place ? order->from[place - 1] + 1U : 0;
}

/* Nodes. */

typedef struct {
    search_state *of;
    uint32_t kept;  /* the nodes up to this one keep their numbers */
    uint32_t count; /* of nodes named */
    uint32_t written;
    bool renames;
    thread_order order;
} packer;

static renaming renaming_so_far(const packer *self) {
    return (renaming){self->kept, self->of->names + self->kept};
}

static inline uint32_t give_name(packer *self, uint32_t node) {
    if (node <= self->kept)
        return node;
    if (!self->of->names[node]) {
        self->of->names[node] = (uint16_t)++self->count;
        self->of->named[self->count] = (uint16_t)node;
        self->renames |= node != self->count;
    }
    return self->of->names[node];
}

static inline cset_word renamed(packer *self, cset_word word) {
    return is_address(word) ? address_of(give_name(self, node_at(word))) + offset_at(word) : word;
}

static void forget_unread(search_state *self, uint32_t number, field_place place) {
    flat_node *node = change_node(self, number);
    node_type *type = self->context->types.types[node->type];
    uint32_t count = self->context->start.algorithm->plain ? type->fixed_words : node->word_count;
    for (uint32_t word = 0; node->flags & NODE_PUBLISHED && word < count; word++)
        if (!type_of_word(type, word)->is_read[place] && !is_forgotten(node->words[word]))
            node->words[word] = FORGOTTEN + place;
}

static void forget(const packer *self, uint32_t number, field_place place, uint32_t depth) {
    const search_context *context = self->of->context;
    size_t horizon =
        context->horizon + (place == IN_LINKED_NODE ? context->all_keys.count + ROOT_NODES : 0);
    flat_node *node = node_in(self->of, number);
    forget_unread(self->of, number, place);
    for (uint32_t word = 0; depth >= horizon && word < node->word_count; word++)
        if (is_address(node->words[word]) &&
            !new_name(renaming_so_far(self), node_at(node->words[word])))
            node->words[word] = BEYOND_HORIZON;
}

/* Writes the nodes named since the last call, and all that they lead to. */
static cset_word *write_nodes(packer *self, field_place place, cset_word *end) {
    for (uint32_t depth = 1, depth_end = self->count; self->written < self->count;) {
        if (self->written == depth_end) {
            depth++;
            depth_end = self->count;
        }
        flat_node *from = node_in(self->of, self->of->named[++self->written]);
        if (self->of->context->horizon)
            forget(self, self->of->named[self->written], place, depth);
        flat_node *to = (flat_node *)end;
        uint32_t word_count = from->word_count;
        *to = *from;
        to->key = renamed(self, from->key);
        for (uint32_t word = 0; word < word_count; word++)
            to->words[word] = renamed(self, from->words[word]);
        end += HEADER_WORDS + word_count;
    }
    return end;
}

static packing_names names_so_far(const packer *self) {
    return (packing_names){self->kept, &self->order};
}

static pool_id pack_nodes(packer *self, field_place place) {
    cset_word *end = write_nodes(self, place, self->of->packing);
    bool has_roots = place == IN_LOOSE_NODE && is_weak(self->of->context);
    for (uint32_t root; has_roots && (root = weak_part_root(self->of, names_so_far(self)));) {
        give_name(self, root);
        end = write_nodes(self, place, end);
    }
    return pool_add(&self->of->context->parts, self->of->packing,
                    (size_t)(end - self->of->packing));
}

/* Begins the packing. */
static pool_id pack_linked(packer *self) {
    search_state *of = self->of;
    bool intact = of->loaded[PART_LINKED] != NOT_LOADED;
    self->kept = self->count = self->written = intact ? of->linked_nodes : 0;
    for (uint32_t node = self->kept + 1; node <= of->node_count; node++)
        of->names[node] = 0;
    give_name(self, 1);
    return intact ? of->loaded[PART_LINKED] : pack_nodes(self, IN_LINKED_NODE);
}

static pool_id pack_loose(packer *self) {
    if (self->count == self->of->node_count)
        return 0;
    for (unsigned place = 0; place < self->of->context->threads; place++) {
        const state_thread *thread = &self->of->threads[self->order.from[place]];
        give_name(self, thread->head.own_node);
        for (unsigned i = 2; i <= thread->head.register_count; i++)
            give_name(self, thread->registers[i]);
    }
    return pack_nodes(self, IN_LOOSE_NODE);
}

static bool drops_unfreed(const packer *self) {
    for (uint32_t node = self->kept + 1; node <= self->of->node_count; node++)
        if (!self->of->names[node] && !(node_in(self->of, node)->flags & NODE_FREED) &&
            !is_stamped_retired(self->of, node))
            return true;
    return false;
}

static renaming_id pack_renaming(const packer *self) {
    search_state *of = self->of;
    if (!self->renames && self->count == of->node_count)
        return 0;
    size_t bytes = (of->node_count - self->kept + 1) * sizeof *of->names;
    size_t words = (bytes + sizeof(uint64_t) - 1) / sizeof(uint64_t);
    of->names[self->kept] = (uint16_t)self->kept;
    of->packing[words - 1] = 0;
    memcpy(of->packing, of->names + self->kept, bytes);
    return pool_add(&of->context->parts, of->packing, words);
}

/* Whole states. */

/* What becomes of the loose nodes, given the order in which threads lead to them. */
typedef struct __attribute__((may_alias)) {
    pool_id loose;
    renaming_id names;
    uint64_t leaks;
} collection;

static collection pack_state(search_state *self, pool_id *parts, thread_order *order) {
    search_context *context = self->context;
    packer job = {.of = self};
    parts[PART_LINKED] = pack_linked(&job);
    renaming by = renaming_so_far(&job);
    thread_status statuses[MAX_SEARCH_THREADS];
    thread_sort sort = {context, statuses, .linked = by, .history = self->history};
    for (unsigned thread = 0; thread < context->threads; thread++) {
        sort.heads[thread] = &self->threads[thread].head;
        statuses[thread] = sort.heads[thread]->status;
    }
    bool reorders = sort_threads(&sort, &job.order);
    parts[PART_LOOSE] = pack_loose(&job);
    assert(job.count <= self->node_count && job.written == job.count);
    renaming_id names = pack_renaming(&job);

    for (unsigned place = 0; place < context->threads; place++) {
        unsigned thread = job.order.from[place];
        pool_id part = self->loaded[PART_THREADS + thread];
        if (part == NOT_LOADED)
            part =
                pack_thread(context, unpacked_fields(&self->threads[thread]), statuses[thread], by);
        else if (names)
            part = renamed_thread(self, part, statuses[thread], names);
        parts[PART_THREADS + place] = part;
    }
    parts[PART_HISTORY] =
        reorders ? history_reorder(self->linearizability, self->history, job.order.from)
                 : self->history;
    for (unsigned place = 0; place <= parts_of_own_notes(context); place++) {
        const note_store *notes = &self->notes[keeper_at(&job.order, place)];
        pool_id part = self->loaded_notes[keeper_at(&job.order, place)];
        if (part == NOT_LOADED)
            part = notes->count ? pack_notes(self, notes->items, notes->count, by, &job.order) : 0;
        else if (names || reorders)
            part = renamed_notes(self, part, names, &job.order);
        parts[part_of_keeper(context, place)] = part;
    }
    if (is_weak(context))
        parts[PART_THREADS + context->threads] = weak_part_pack(self, names_so_far(&job));
    if (order)
        *order = job.order;
    return (collection){parts[PART_LOOSE], names,
                        job.count < self->node_count && setup_forbids_leaks(&context->start) &&
                            drops_unfreed(&job)};
}

void state_pack(search_state *self, pool_id *parts, thread_order *order) {
    self->effects.leaked = pack_state(self, parts, order).leaks;
}

void state_pack_successor(search_state *self, move_result result, successor *next) {
    next->result = result;
    if (gives_a_state(result))
        state_pack(self, next->state.parts, &next->order);
    next->effects = self->effects;
}

/* Drafts. */

packed_change pack_change(search_state *self, unsigned thread) {
    packed_change change = {.linked = self->loaded[PART_LINKED], .loose = self->loaded[PART_LOOSE]};
    if (change.loose == NOT_LOADED) {
        packer job = {.of = self};
        change.linked = pack_linked(&job);
        for (uint32_t node = job.kept + 1; node <= self->node_count; node++)
            give_name(&job, node);
        change.loose = pack_nodes(&job, IN_LOOSE_NODE);
        change.names = pack_renaming(&job);
    }
    const state_thread *changed = &self->threads[thread];
    change.thread = pack_thread(self->context, unpacked_fields(changed),
                                status_of(0, running_in(changed->head.status)),
                                pooled_renaming(self->context, change.names));
    return change;
}

void draft_begin(state_draft *self, const search_context *context, const pool_id *parts) {
    assert(!is_weak(context) && !context->horizon);
    memcpy(self->parts, parts, state_width(context) * sizeof *parts);
    for (unsigned thread = 0; thread < context->threads; thread++)
        self->statuses[thread] = pooled_thread(context, parts[PART_THREADS + thread])->status;
}

void draft_apply(state_draft *self, search_state *scratch, const packed_change *change,
                 unsigned thread) {
    const search_context *context = scratch->context;
    pool_id *threads = self->parts + PART_THREADS;
    self->parts[PART_LINKED] = change->linked;
    self->parts[PART_LOOSE] = change->loose;
    threads[thread] = change->thread;
    self->statuses[thread] = status_of(plan_in(self->statuses[thread]),
                                       running_in(pooled_thread(context, change->thread)->status));
    if (!change->names)
        return;
    for (unsigned other = 0; other < context->threads; other++)
        if (other != thread)
            threads[other] =
                renamed_thread(scratch, threads[other], self->statuses[other], change->names);
    self->parts[PART_NOTES] =
        renamed_notes(scratch, self->parts[PART_NOTES], change->names, &same_order);
}

uint32_t linked_node_count(search_state *scratch, pool_id linked) {
    uint32_t count;
    if (memo_get(&scratch->node_counts, (memo_key){linked, 0}, &count))
        return count;
    const uint64_t *words = pool_words(&scratch->context->parts, linked);
    const uint64_t *end = words + pool_count(&scratch->context->parts, linked);
    for (count = 0; words < end; count++)
        words += HEADER_WORDS + ((const flat_node *)words)->word_count;
    return memo_put(&scratch->node_counts, (memo_key){linked, 0}, count);
}

/* The number of linked nodes, and then a digit for each loose one, as the threads lead to them. */
typedef struct {
    uint64_t digits;
    uint32_t linked, met;
} root_list;

enum { DIGIT_BITS = 4, MOST_ROOTS = 12 };
_Static_assert(MAX_NODES < 1 << (64 - DIGIT_BITS * MOST_ROOTS), "a root_list must fit a word");

/* False if the list cannot hold it. */
static inline bool add_root(root_list *self, uint32_t node) {
    if (node <= self->linked)
        return true;
    uint32_t digit = node - self->linked;
    if (digit > MOST_ROOTS)
        return false;
    if (!(self->met >> digit & 1))
        self->digits = self->digits << DIGIT_BITS | digit;
    self->met |= 1U << digit;
    return true;
}

/* All that the collection of the loose nodes depends on. False if that does not fit a key. */
static bool describe_roots(const thread_sort *sort, const thread_order *order, pool_id loose,
                           memo_key *key) {
    root_list roots = {.linked = sort->linked.kept};
    for (unsigned place = 0; place < sort->context->threads; place++) {
        const thread_head *head = sort->heads[order->from[place]];
        if (!may_hold_loose(head, roots.linked))
            continue;
        if (!add_root(&roots, head->own_node))
            return false;
        for (unsigned i = 1; i < head->register_count; i++)
            if (!add_root(&roots, pooled_registers(head)[i]))
                return false;
    }
    *key = (memo_key){(uint64_t)roots.linked << DIGIT_BITS * MOST_ROOTS | roots.digits, loose};
    return true;
}

static collection load_and_pack(const state_draft *self, search_state *scratch, pool_id *parts,
                                thread_order *order) {
    state_load(scratch, self->parts);
    for (unsigned thread = 0; thread < scratch->context->threads; thread++) {
        scratch->threads[thread].head.status = self->statuses[thread];
        scratch->loaded[PART_THREADS + thread] = NOT_LOADED;
    }
    return pack_state(scratch, parts, order);
}

bool draft_finish(const state_draft *self, search_state *scratch, pool_id *parts,
                  thread_order *order) {
    search_context *context = scratch->context;
    if (!context->memoizes)
        return load_and_pack(self, scratch, parts, order).leaks;
    thread_sort sort;
    sort.context = context;
    sort.statuses = self->statuses;
    sort.are_pooled = true;
    sort.linked = (renaming){linked_node_count(scratch, self->parts[PART_LINKED]), NULL};
    sort.history = self->parts[PART_HISTORY];
    for (unsigned thread = 0; thread < context->threads; thread++)
        sort.heads[thread] = pooled_thread(context, self->parts[PART_THREADS + thread]);
    bool reorders = sort_threads(&sort, order);

    collection left = {0};
    if (self->parts[PART_LOOSE]) {
        memo_key key;
        pool_id known;
        bool fits = describe_roots(&sort, order, self->parts[PART_LOOSE], &key);
        if (!fits || !memo_get(&scratch->collected, key, &known)) {
            left = load_and_pack(self, scratch, parts, order);
            if (fits)
                memo_put(&scratch->collected, key,
                         pool_add(&context->parts, &left, sizeof left / sizeof(uint64_t)));
            return left.leaks;
        }
        left = *(const collection *)pool_words(&context->parts, known);
    }

    parts[PART_LINKED] = self->parts[PART_LINKED];
    parts[PART_LOOSE] = left.loose;
    parts[PART_HISTORY] = reorders
                              ? history_reorder(scratch->linearizability, sort.history, order->from)
                              : sort.history;
    for (unsigned place = 0; place < context->threads; place++) {
        unsigned thread = order->from[place];
        pool_id part = self->parts[PART_THREADS + thread];
        bool stays = !left.names && sort.heads[thread]->status == self->statuses[thread];
        parts[PART_THREADS + place] =
            stays ? part : renamed_thread(scratch, part, self->statuses[thread], left.names);
    }
    for (unsigned place = 0; place <= parts_of_own_notes(context); place++) {
        pool_id part = self->parts[part_of_keeper(context, keeper_at(order, place))];
        parts[part_of_keeper(context, place)] =
            part && (left.names || reorders) ? renamed_notes(scratch, part, left.names, order)
                                             : part;
    }
    return left.leaks;
}
