#include "explore/state/weak_part.h"

#include <string.h>

#include "spec/spec.h"

/* A packed view is one word. */
enum { MAX_PACKED_RECORDS = 64, MAX_PACKED_RELEASES = 256 };

typedef struct __attribute__((may_alias)) {
    uint16_t buffered, records, releases, weak_steps;
} weak_header;

typedef struct __attribute__((may_alias)) {
    cset_word address;
    uint32_t size;
    uint8_t kind, was_updated, was_repeated, age;
    cset_word value;
    uint64_t released;
} packed_record;

typedef struct __attribute__((may_alias)) {
    cset_word address;
    uint32_t size, by;
    uint64_t view;
} packed_release;

#define WORDS_OF(type) (sizeof(type) / sizeof(uint64_t))

/* Loading. */

static record_view view_from(const uint64_t **words) {
    return (record_view){{*(*words)++}};
}

static void load_views(view_memory *views, const weak_header *header, const uint64_t *words) {
    views->returned = view_from(&words);
    views->seq_cst = view_from(&words);
    ARRAY_EACH(thread, &views->threads) {
        thread->now = view_from(&words);
        thread->acquirable = view_from(&words);
        thread->fenced = view_from(&words);
    }
    const packed_record *record = (const packed_record *)words;
    for (unsigned i = 0; i < header->records; i++, record++)
        ARRAY_PUSH(&views->records, (view_record){record->address,
                                                  record->size,
                                                  record->kind,
                                                  record->was_updated,
                                                  record->was_repeated,
                                                  record->age,
                                                  record->value,
                                                  {{record->released}}});
    const packed_release *release = (const packed_release *)record;
    for (unsigned i = 0; i < header->releases; i++, release++)
        ARRAY_PUSH(
            &views->releases,
            (released_view){release->address, release->size, release->by, {{release->view}}});
}

void weak_part_load(search_state *self, pool_id part) {
    static const uint64_t nothing[1 + 2 + 3 * MAX_SEARCH_THREADS];
    const uint64_t *words = part ? pool_words(&self->context->parts, part) : nothing;
    const weak_header *header = (const weak_header *)words++;
    view_memory *views = &self->weak.views;
    self->weak.model = self->context->start.model;
    self->weak_steps = header->weak_steps;
    self->weak.buffers.count = views->records.count = views->releases.count = 0;
    for (unsigned i = 0; i < header->buffered; i++)
        ARRAY_PUSH(&self->weak.buffers, ((const buffered_store *)words)[i]);
    if (self->weak.model != MODEL_C11)
        return;
    ARRAY_RESIZE(&views->threads, self->context->threads);
    for (unsigned thread = 0; thread < self->context->threads; thread++)
        views->threads.items[thread].is_running = self->threads[thread].head.at;
    views->oldest_kept = MAX_OLDER_VALUES;
    views->met_age_limit = views->forgot = false;
    load_views(views, header, header->records ? words : nothing);
}

/* Packing. */

bool weak_part_collect(search_state *self) {
    view_memory *views = &self->weak.views;
    bool may_invoke = false, has_work_left = false;
    for (unsigned number = 0; number < views->threads.count; number++) {
        const thread_head *head = &self->threads[number].head;
        has_work_left |= plan_in(head->status);
        may_invoke |= head->status && !head->at;
        if (!head->status)
            views->threads.items[number] = (thread_views){0};
    }
    if (views->records.count)
        views_collect(views, may_invoke);
    if (!has_work_left && !may_invoke)
        views->returned = (record_view){0};
    if (views->met_age_limit)
        self->context->met_weak_limit = true;
    size_t records = 0;
    ARRAY_EACH(record, &views->records)
        records += record->kind != RECORD_UNUSED;
    if (!views->forgot && records <= MAX_PACKED_RECORDS &&
        views->releases.count <= MAX_PACKED_RELEASES)
        return true;
    self->cutoff = "a search under c11 has met its limit: more than 64 accesses and older values "
                   "are unordered at once";
    return false;
}

static uint32_t name_in(const search_state *self, packing_names names, cset_word address) {
    return node_at(address) <= names.kept ? node_at(address) : self->names[node_at(address)];
}

static bool is_unnamed(const search_state *self, packing_names names, cset_word word) {
    return is_address(word) && !name_in(self, names, word);
}

static cset_word renamed(const search_state *self, packing_names names, cset_word word) {
    return is_address(word) ? address_of(name_in(self, names, word)) + offset_at(word) : word;
}

uint32_t weak_part_root(const search_state *self, packing_names names) {
    for (unsigned place = 0; place < self->context->threads; place++)
        ARRAY_EACH(store, &self->weak.buffers) {
            if (store->thread != names.order->from[place])
                continue;
            if (is_unnamed(self, names, store->address))
                return node_at(store->address);
            if (is_unnamed(self, names, store->value))
                return node_at(store->value);
        }
    uint32_t root = 0;
    uint64_t lowest = UINT64_MAX;
    ARRAY_EACH(record, &self->weak.views.records) {
        if (!is_unnamed(self, names, record->value) || is_unnamed(self, names, record->address))
            continue;
        uint64_t rank =
            (uint64_t)renamed(self, names, record->address) * (MAX_OLDER_VALUES + 1) + record->age;
        if (rank < lowest) {
            lowest = rank;
            root = node_at(record->value);
        }
    }
    return root;
}

/* The records that are kept, by their places in the state. */
typedef struct {
    uint16_t places[MAX_PACKED_RECORDS];
    unsigned count;
} record_order;

static uint64_t packed_view(const record_order *order, const record_view *view) {
    uint64_t bits = 0;
    for (unsigned i = 0; i < order->count; i++)
        bits |= (uint64_t)view_has(view, order->places[i]) << i;
    return bits;
}

/* Like accesses of two threads go by who has seen them. */
static unsigned __int128 rank_of(const search_state *self, packing_names names, size_t place) {
    const view_memory *views = &self->weak.views;
    const view_record *record = &views->records.items[place];
    uint64_t rest = ((uint64_t)record->size << 8 | record->kind) << 16 | record->age;
    for (unsigned thread = 0; thread < self->context->threads; thread++)
        rest = rest << 1 | view_has(&views->threads.items[names.order->from[thread]].now, place);
    return (unsigned __int128)renamed(self, names, record->address) << 64 | rest;
}

static void sort_records(const search_state *self, packing_names names, record_order *order) {
    unsigned __int128 ranks[MAX_PACKED_RECORDS];
    order->count = 0;
    for (size_t place = 0; place < self->weak.views.records.count; place++) {
        const view_record *record = &self->weak.views.records.items[place];
        if (!record->kind || is_unnamed(self, names, record->address))
            continue;
        unsigned __int128 rank = rank_of(self, names, place);
        unsigned i = order->count++;
        assert(i < MAX_PACKED_RECORDS);
        for (; i > 0 && ranks[i - 1] > rank; i--) {
            ranks[i] = ranks[i - 1];
            order->places[i] = order->places[i - 1];
        }
        ranks[i] = rank;
        order->places[i] = (uint16_t)place;
    }
}

static uint16_t pack_releases(const search_state *self, packing_names names,
                              const record_order *order, packed_release *packed) {
    uint16_t count = 0;
    ARRAY_EACH(release, &self->weak.views.releases) {
        packed_release next = {renamed(self, names, release->address), release->size, release->by,
                               packed_view(order, &release->view)};
        bool is_own = next.by < self->context->threads;
        if (!next.view || is_unnamed(self, names, release->address) ||
            (is_own && !self->threads[next.by].head.status))
            continue;
        for (next.by = is_own ? 0 : next.by; is_own && names.order->from[next.by] != release->by;)
            next.by++;
        unsigned i = count++;
        for (;
             i > 0 && (packed[i - 1].address != next.address ? packed[i - 1].address > next.address
                                                             : packed[i - 1].by > next.by);
             i--)
            packed[i] = packed[i - 1];
        packed[i] = next;
    }
    return count;
}

static uint64_t *pack_views(const search_state *self, packing_names names, weak_header *header,
                            uint64_t *end) {
    const view_memory *views = &self->weak.views;
    record_order order;
    sort_records(self, names, &order);
    if (!(header->records = (uint16_t)order.count))
        return end;
    *end++ = packed_view(&order, &views->returned);
    *end++ = packed_view(&order, &views->seq_cst);
    for (unsigned place = 0; place < self->context->threads; place++) {
        const thread_views *thread = &views->threads.items[names.order->from[place]];
        *end++ = packed_view(&order, &thread->now);
        *end++ = packed_view(&order, &thread->acquirable);
        *end++ = packed_view(&order, &thread->fenced);
    }
    for (unsigned i = 0; i < order.count; i++, end += WORDS_OF(packed_record)) {
        const view_record *record = &views->records.items[order.places[i]];
        *(packed_record *)end = (packed_record){renamed(self, names, record->address),
                                                record->size,
                                                record->kind,
                                                record->was_updated,
                                                record->was_repeated,
                                                record->age,
                                                renamed(self, names, record->value),
                                                packed_view(&order, &record->released)};
    }
    header->releases = pack_releases(self, names, &order, (packed_release *)end);
    return end + header->releases * WORDS_OF(packed_release);
}

pool_id weak_part_pack(search_state *self, packing_names names) {
    uint64_t *words = (uint64_t *)self->packing, *end = words + 1;
    weak_header header = {(uint16_t)self->weak.buffers.count, .weak_steps = self->weak_steps};
    for (unsigned place = 0; place < self->context->threads; place++)
        ARRAY_EACH(store, &self->weak.buffers) {
            buffered_store packed = {renamed(self, names, store->address),
                                     renamed(self, names, store->value), store->size, place};
            if (store->thread != names.order->from[place])
                continue;
            memcpy(end, &packed, sizeof packed);
            end += WORDS_OF(buffered_store);
        }
    end = pack_views(self, names, &header, end);
    memcpy(words, &header, sizeof header);
    return *words ? pool_add(&self->context->parts, words, (size_t)(end - words)) : 0;
}

/* Serving. */

static stored_word place_in(const search_state *self, cset_word address) {
    flat_node *node = node_in(self, node_at(address));
    return place_of_word(node->words,
                         self->context->start.algorithm->plain
                             ? self->context->types.types[node->type]->layout
                             : NULL,
                         address);
}

weak_access weak_access_in(const state_request *job, const cset_request *request, bool located,
                           bool is_joined) {
    const search_context *context = job->in->context;
    ordering orders = ordering_of(&context->start, request, located ? job->type->type : 0);
    weak_access access =
        weak_access_of(request, orders, (uint32_t)(job->thread - job->in->threads));
    access.uses = context->omits_unused ? uses_assumed(&context->types, located ? job->type : NULL)
                                        : ALL_USES;
    access.seeks_races = context->tracks_races && context->start.algorithm->plain;
    access.is_joined = is_joined;
    access.is_pooled = is_pooled(job->in);
    if (!located)
        return access;
    access.is_published = node_in(job->in, job->node)->flags & NODE_PUBLISHED;
    if (traits_of(request->action)->target == CSET_ON_DATA)
        access.place = place_in(job->in, request->address);
    return access;
}

static bool is_within_budget(search_state *self, const weak_access *access) {
    unsigned budget = self->context->weak_budget;
    self->weak_steps += budget && access->is_weak;
    return !(self->effects.is_over_budget = budget && self->weak_steps >= budget);
}

static bool serve_data(state_request *job, weak_access *access) {
    request_fault wrong = weak_begin(&job->in->weak, access);
    const position *at = job->at;
    position load = {
        .action = CSET_DO_READ, .address = at->address, .detail = at->detail, .at = at->at};
    job->at = is_made_to_fail(access) ? &load : at;
    job->before = *access->place.word;
    job->has_stored = false;
    bool served =
        wrong ? refuse_request(job, wrong) : is_within_budget(job->in, access) && serve_field(job);
    job->at = at;
    if (!served) {
        change_node(job->in, job->node);
        return false;
    }
    job->answer = is_made_to_fail(access) ? false : job->answer;
    weak_end(&job->in->weak, access, job->has_stored);
    if (weak_publishes_found(access))
        state_publish(job->in, access->found);
    return true;
}

bool serve_weakly(state_request *job, weak_access *access) {
    type_table *types = &job->in->context->types;
    const action_traits *traits = traits_of(job->at->action);
    if (access->place.word) {
        if (access->is_published && job->in->weak.model == MODEL_C11 &&
            !(job->type->type & CSET_FIELD_FIXED))
            note_uses(types, job->type, uses_of(access));
        if (!serve_data(job, access))
            return false;
    } else if (traits->target == CSET_ON_A_LOCK) {
        if (!serve_field(job))
            return false;
        if (traits->event != EV_TRYLOCK || job->answer)
            weak_note(&job->in->weak, access);
    } else {
        if (!serve_other(job))
            return false;
        if (job->node)
            cover_node(access, job->node);
        if (traits->event == EV_FENCE && job->in->weak.model == MODEL_C11)
            note_uses(types, NULL, USE_FENCE);
        weak_note(&job->in->weak, access);
    }
    if (access->racing_record)
        job->in->effects.violated |= PROPERTY_BIT(DATA_RACE_FREEDOM);
    return true;
}

static bool runs_lock_operation(const search_state *self, unsigned thread, size_t row) {
    const search_context *context = self->context;
    operation op = context->menu.items[running_in(self->threads[thread].head.status) - 1];
    return context->tracks_races && is_lock_operation(context->start.algorithm, op, row);
}

void serve_weak_invoke(search_state *self, unsigned thread) {
    weak_invoke(&self->weak, thread);
    if (runs_lock_operation(self, thread, RELEASE_LOCK))
        weak_use_guarded(&self->weak, thread, true);
}

void serve_weak_return(search_state *self, unsigned thread) {
    if (runs_lock_operation(self, thread, ACQUIRE_LOCK) &&
        weak_use_guarded(&self->weak, thread, false).racing_record)
        self->effects.violated |= PROPERTY_BIT(DATA_RACE_FREEDOM);
    weak_return(&self->weak, thread);
}

bool serve_flush(search_state *self, unsigned thread) {
    buffered_store store = buffers_take(&self->weak.buffers, thread);
    if (!store.size)
        return true;
    flat_node *node = change_node(self, node_at(store.address));
    unsigned type =
        type_of_word(self->context->types.types[node->type], word_at(store.address))->type;
    if (check_lifetime(type, node->flags & NODE_FREED, is_pooled(self)))
        return false;
    put_value_at(place_in(self, store.address), store.address, store.size, store.value);
    self->effects.changed = true;
    return true;
}
