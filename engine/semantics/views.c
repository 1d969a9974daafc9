#include "engine/semantics/views.h"

#include "engine/semantics/partial.h"

enum { MANY_RECORDS = 32 };

/* Views. */

static void add_to(record_view *self, size_t record) {
    self->limbs[record / 64] |= (uint64_t)1 << record % 64;
}

static void join(record_view *self, const record_view *more) {
    for (unsigned limb = 0; limb < VIEW_LIMBS; limb++)
        self->limbs[limb] |= more->limbs[limb];
}

static void keep_within(record_view *self, const record_view *allowed) {
    for (unsigned limb = 0; limb < VIEW_LIMBS; limb++)
        self->limbs[limb] &= allowed->limbs[limb];
}

static void take_out(record_view *self, const record_view *gone) {
    for (unsigned limb = 0; limb < VIEW_LIMBS; limb++)
        self->limbs[limb] &= ~gone->limbs[limb];
}

static bool is_within(const record_view *self, const record_view *other) {
    uint64_t beyond = 0;
    for (unsigned limb = 0; limb < VIEW_LIMBS; limb++)
        beyond |= self->limbs[limb] & ~other->limbs[limb];
    return !beyond;
}

static bool is_empty(const record_view *self) {
    return is_within(self, &(record_view){0});
}

typedef void view_visitor(record_view *each, void *context);

static inline void visit_views(view_memory *self, view_visitor *visit, void *context) {
    ARRAY_EACH(record, &self->records)
        visit(&record->released, context);
    ARRAY_EACH(release, &self->releases)
        visit(&release->view, context);
    ARRAY_EACH(thread, &self->threads) {
        visit(&thread->now, context);
        visit(&thread->acquirable, context);
        visit(&thread->fenced, context);
    }
    visit(&self->returned, context);
    visit(&self->seq_cst, context);
}

/* Records. */

static size_t place_of(const view_memory *self, const view_record *record) {
    return (size_t)(record - self->records.items);
}

static void take_out_of(record_view *each, void *gone) {
    take_out(each, gone);
}

static void drop_empty_releases(view_memory *self) {
    for (size_t i = self->releases.count; i-- > 0;)
        if (is_empty(&self->releases.items[i].view))
            self->releases.items[i] = self->releases.items[--self->releases.count];
}

static void drop_records(view_memory *self, record_view gone) {
    if (is_empty(&gone))
        return;
    ARRAY_EACH(record, &self->records)
        if (view_has(&gone, place_of(self, record)))
            *record = (view_record){0};
    while (self->records.count && !ARRAY_LAST(&self->records).kind)
        self->records.count--;
    visit_views(self, take_out_of, &gone);
    drop_empty_releases(self);
}

/* An access makes at most three records. Loads of atomics go first, since they seldom race, and
 * then the oldest values. Forgetting takes behaviours away, and adds none. */
static void make_room(view_memory *self) {
    size_t used = 0;
    uint16_t oldest = 0;
    bool has_atomic_loads = false;
    for (size_t i = 0; self->records.count + 3 > MAX_RECORDS && i < self->records.count; i++) {
        const view_record *record = &self->records.items[i];
        used += record->kind != RECORD_UNUSED;
        oldest = record->age > oldest ? record->age : oldest;
        has_atomic_loads |= record->kind == RECORD_ATOMIC_LOAD;
    }
    if (used + 3 <= MAX_RECORDS)
        return;
    record_view gone = {0};
    ARRAY_EACH(record, &self->records)
        if (has_atomic_loads ? record->kind == RECORD_ATOMIC_LOAD : record->age >= (oldest + 1) / 2)
            add_to(&gone, place_of(self, record));
    drop_records(self, gone);
    self->forgot = true;
    make_room(self);
}

static size_t add_record(view_memory *self, const view_record *fresh) {
    size_t place = 0;
    while (place < self->records.count && self->records.items[place].kind)
        place++;
    assert(place < MAX_RECORDS);
    if (place == self->records.count)
        ARRAY_RESIZE(&self->records, place + 1);
    self->records.items[place] = *fresh;
    return place;
}

static bool touches(const view_record *record, const weak_access *job) {
    return record->kind && bytes_overlap(record->address, record->size, job->address, job->size);
}

static bool is_older_value_of(const view_record *record, const weak_access *job) {
    return record->kind == RECORD_OLDER_VALUE && record->address == job->address &&
           record->size == job->size;
}

static view_record *value_of_age(const view_memory *self, const weak_access *job, unsigned age) {
    ARRAY_EACH(record, &self->records)
        if (is_older_value_of(record, job) && record->age == age)
            return record;
    return NULL;
}

static view_record *chosen_value(const view_memory *self, const weak_access *job) {
    return value_of_age(self, job, job->age);
}

unsigned values_since(const view_memory *self, const view_record *older) {
    unsigned count = 0;
    ARRAY_EACH(record, &self->records)
        count += record->kind == RECORD_OLDER_VALUE && record->address == older->address &&
                 record->size == older->size && record->age <= older->age && !record->was_repeated;
    return count;
}

static record_view records_of_kind(const view_memory *self, record_kind kind) {
    record_view all = {0};
    ARRAY_EACH(record, &self->records)
        if (record->kind == kind)
            add_to(&all, place_of(self, record));
    return all;
}

/* The values of the field that came before the one of that age. */
static record_view older_than(const view_memory *self, const weak_access *job, unsigned age) {
    record_view older = {0};
    ARRAY_EACH(record, &self->records)
        if (record->kind == RECORD_OLDER_VALUE && touches(record, job) &&
            (record->age > age || !is_older_value_of(record, job)))
            add_to(&older, place_of(self, record));
    return older;
}

/* Released views. */

static record_view released_by(const view_memory *self, const weak_access *job, uint32_t by) {
    record_view all = {0};
    ARRAY_EACH(release, &self->releases)
        if (release->by == by &&
            bytes_overlap(release->address, release->size, job->address, job->size))
            join(&all, &release->view);
    return all;
}

static void set_released(view_memory *self, const weak_access *job, uint32_t by,
                         const record_view *view) {
    for (size_t i = self->releases.count; i-- > 0;) {
        const released_view *release = &self->releases.items[i];
        if (release->by == by && release->address >= job->address &&
            release->address + release->size <= job->address + job->size)
            self->releases.items[i] = self->releases.items[--self->releases.count];
    }
    if (!is_empty(view))
        ARRAY_PUSH(&self->releases, (released_view){job->address, job->size, by, *view});
}

/* Orders. */

static bool acquires(cset_order order) {
    return order == CSET_ACQUIRE || order >= CSET_ACQ_REL;
}

static bool releases(cset_order order) {
    return order >= CSET_RELEASE;
}

static bool is_cas(const weak_access *job) {
    return job->request->action == CSET_DO_CAS || is_look_of_cas(job->request);
}

unsigned uses_of(const weak_access *job) {
    const action_traits *traits = traits_of(job->request->action);
    if (traits->event == EV_FENCE)
        return USE_FENCE;
    if (job->order == CSET_NOT_ATOMIC)
        return traits->update ? USE_PLAIN_STORE : USE_PLAIN_LOAD;
    bool is_weak =
        job->order != CSET_SEQ_CST || (is_cas(job) && job->failure_order != CSET_SEQ_CST);
    bool joins = access_of(job->request) && access_of(job->request)->joins_next;
    return (is_weak ? USE_WEAK_ORDER : 0) | (traits->update ? USE_ATOMIC_STORE : 0) |
           (traits->update && !releases(job->order) ? USE_UNRELEASED_STORE : 0) |
           (joins && !is_look_of_cas(job->request) ? USE_NEWEST_ONLY : 0);
}

/* The order of seq_cst accesses. */

static bool is_seq_cst_store_at(const view_record *record, cset_word address) {
    return record->kind == RECORD_SEQ_CST_STORE && record->address == address;
}

/* The seq_cst stores that came after the value of that age. */
static record_view seq_cst_stores_after(const view_memory *self, cset_word address, unsigned age) {
    record_view later = {0};
    ARRAY_EACH(record, &self->records)
        if (is_seq_cst_store_at(record, address) && record->age < age)
            add_to(&later, place_of(self, record));
    return later;
}

static bool was_overwritten_by_seq_cst(const view_memory *self, const view_record *older) {
    record_view later = seq_cst_stores_after(self, older->address, older->age);
    return !is_empty(&later);
}

static bool may_read(const view_memory *self, const weak_access *job, const view_record *older,
                     cset_order order) {
    record_view known = self->threads.items[job->thread].now;
    if (view_has(&known, place_of(self, older)))
        return false;
    if (order != CSET_SEQ_CST)
        return true;
    record_view later = seq_cst_stores_after(self, older->address, older->age);
    if (traits_of(job->request->action)->event != EV_WRITE)
        join(&known, &older->released);
    keep_within(&later, &known);
    return is_empty(&later) && !view_has(&self->seq_cst, place_of(self, older));
}

typedef struct {
    record_view later, earlier;
} seq_cst_edge;

static void follow_edge(record_view *each, void *context) {
    const seq_cst_edge *edge = context;
    record_view met = *each;
    keep_within(&met, &edge->later);
    if (!is_empty(&met))
        join(each, &edge->earlier);
}

/* Puts the access after those to earlier values if it stores, and before the stores of later ones.
 * A store's own record has no size until it has its place among the values. */
static void order_before_later_stores(view_memory *self, const weak_access *job, bool stores,
                                      bool repeats) {
    record_view *now = &self->threads.items[job->thread].now;
    bool has_record = false;
    ARRAY_EACH(release, &self->releases)
        if (stores && release->address == job->address && release->by >= BY_SEQ_CST + job->age)
            join(now, &release->view);
    ARRAY_EACH(record, &self->records)
        has_record |=
            repeats && is_seq_cst_store_at(record, job->address) && record->age == job->age;
    if (stores && !has_record)
        add_to(now, add_record(self, &(view_record){.kind = RECORD_SEQ_CST_STORE}));
    seq_cst_edge edge = {seq_cst_stores_after(self, job->address, job->age),
                         records_of_kind(self, RECORD_SEQ_CST_STORE)};
    keep_within(&edge.earlier, now);
    if (!is_empty(&edge.later))
        visit_views(self, follow_edge, &edge);
}

/* Once a store has its place, it has the age of the value that it went behind. */
static void order_before_future_stores(view_memory *self, const weak_access *job) {
    ARRAY_EACH(record, &self->records)
        if (record->kind == RECORD_SEQ_CST_STORE && !record->size)
            *record =
                (view_record){job->address, job->size, record->kind, .age = (uint16_t)job->age};
    record_view earlier = records_of_kind(self, RECORD_SEQ_CST_STORE);
    keep_within(&earlier, &self->threads.items[job->thread].now);
    record_view known = released_by(self, job, BY_SEQ_CST + job->age);
    join(&earlier, &known);
    set_released(self, job, BY_SEQ_CST + job->age, &earlier);
}

static unsigned greatest_age(const view_memory *self, cset_word address) {
    unsigned age = 0;
    ARRAY_EACH(record, &self->records)
        if (record->kind == RECORD_OLDER_VALUE && record->address == address && record->age > age)
            age = record->age;
    return age;
}

/* No store can go between values that are gone, so their accesses count as the oldest one's. */
static void collect_seq_cst_order(view_memory *self) {
    record_view gone = {0};
    ARRAY_EACH(record, &self->records)
        if (record->kind == RECORD_SEQ_CST_STORE &&
            record->age >= greatest_age(self, record->address))
            add_to(&gone, place_of(self, record));
    drop_records(self, gone);
    ARRAY_EACH(release, &self->releases) {
        if (release->by < BY_SEQ_CST)
            continue;
        uint32_t oldest = BY_SEQ_CST + greatest_age(self, release->address);
        release->by = release->by < oldest ? release->by : oldest;
        for (released_view *same = self->releases.items; same != release; same++)
            if (same->address == release->address && same->by == release->by) {
                join(&release->view, &same->view);
                same->view = (record_view){0};
            }
    }
    drop_empty_releases(self);
}

/* Choices. */

static bool is_expected(const weak_access *job, cset_word value) {
    return (job->place.flags ? (cset_word)partial_unpack(value, 0).bits : value) ==
           job->request->expect;
}

static bool would_store(const weak_access *job, cset_word found) {
    return is_cas(job) ? is_expected(job, found)
                       : traits_of(job->request->action)->update != UPDATE_NONE;
}

static void add_choices_of(const view_memory *self, const weak_access *job,
                           const view_record *older, choice_list *choices) {
    bool stores = would_store(job, older->value);
    cset_order order = is_cas(job) && !stores ? job->failure_order : job->order;
    if (may_read(self, job, older, order) && !(stores && older->was_updated))
        ARRAY_PUSH(choices, (step_choice)values_since(self, older));
    if (is_cas(job) && stores && access_of(job->request) && access_of(job->request)->may_fail &&
        may_read(self, job, older, job->failure_order))
        ARRAY_PUSH(choices, (step_choice)values_since(self, older) | CHOICE_FAILS);
}

/* Of the stores with the chosen value, a weak load takes the earliest, and all others the latest.
 */
static unsigned chosen_age(const view_memory *self, const weak_access *job) {
    unsigned wanted = job->choice & CHOICE_AGE, age = 0;
    ARRAY_EACH(record, &self->records)
        if (wanted && is_older_value_of(record, job) && !record->was_repeated &&
            values_since(self, record) == wanted)
            age = record->age;
    assert(age || !wanted);
    cset_order order = is_cas(job) ? job->failure_order : job->order;
    if (order == CSET_SEQ_CST)
        return age;
    ARRAY_EACH(record, &self->records) {
        bool stores = record->was_repeated && would_store(job, record->value) &&
                      !(job->choice & CHOICE_FAILS);
        if (record->was_repeated && !stores && is_older_value_of(record, job) &&
            record->age > age && values_since(self, record) == wanted &&
            may_read(self, job, record, order))
            age = record->age;
    }
    return age;
}

/* They are sorted, so that the search numbers them alike however its records lie. */
void views_choices(const view_memory *self, const weak_access *coming, choice_list *choices) {
    const cset_access *access = access_of(coming->request);
    if (coming->order == CSET_NOT_ATOMIC || !coming->is_published ||
        (is_part_of_update(coming) && !is_look_of_cas(coming->request)))
        return;
    size_t first = choices->count;
    ARRAY_EACH(record, &self->records)
        if (is_older_value_of(record, coming) && !record->was_repeated)
            add_choices_of(self, coming, record, choices);
    if (is_cas(coming) && access && access->may_fail &&
        is_expected(coming, value_at(coming->place, coming->address, coming->size)))
        ARRAY_PUSH(choices, CHOICE_FAILS);
    for (size_t end = first + 1; end < choices->count; end++)
        for (size_t i = end; i > first && choices->items[i - 1] > choices->items[i]; i--) {
            step_choice moved = choices->items[i];
            choices->items[i] = choices->items[i - 1];
            choices->items[i - 1] = moved;
        }
}

/* Races. */

static bool is_store(record_kind kind) {
    return kind == RECORD_ATOMIC_STORE || kind == RECORD_PLAIN_STORE;
}

static bool conflict(record_kind one, record_kind other) {
    return (is_store(one) || is_store(other)) &&
           (one >= RECORD_PLAIN_LOAD || other >= RECORD_PLAIN_LOAD);
}

static bool may_conflict_later(record_kind kind, unsigned uses) {
    return kind == RECORD_PLAIN_STORE || uses & USE_PLAIN_STORE ||
           uses & (kind == RECORD_PLAIN_LOAD     ? USE_ATOMIC_STORE
                   : kind == RECORD_ATOMIC_STORE ? USE_PLAIN_LOAD
                                                 : 0);
}

/* The narrowest tells the most: a field's store, and not its node's allocation. */
static void find_race(const view_memory *self, weak_access *job, record_kind kind) {
    uint32_t narrowest = UINT32_MAX;
    ARRAY_EACH(record, &self->records)
        if (record->kind > RECORD_OLDER_VALUE && touches(record, job) && record->size < narrowest &&
            conflict(record->kind, kind) &&
            !view_has(&self->threads.items[job->thread].now, place_of(self, record))) {
            narrowest = record->size;
            job->racing_record = (uint32_t)place_of(self, record) + 1;
        }
}

typedef struct {
    size_t record;
    unsigned views;
} view_count;

static void count_if_has(record_view *each, void *context) {
    view_count *count = context;
    count->views += view_has(each, count->record);
}

static bool is_seen_only_by(view_memory *self, const view_record *record, uint32_t thread) {
    view_count count = {place_of(self, record), 0};
    if (!view_has(&self->threads.items[thread].now, count.record))
        return false;
    visit_views(self, count_if_has, &count);
    return count.views == 1;
}

/* A plain store that no release has come after, such as a node's allocation, races with all that
 * its thread's later accesses to those bytes would. */
static bool is_covered(view_memory *self, const weak_access *job) {
    ARRAY_EACH(record, &self->records)
        if (record->kind == RECORD_PLAIN_STORE && record->address <= job->address &&
            record->address + record->size >= job->address + job->size &&
            is_seen_only_by(self, record, job->thread))
            return true;
    return false;
}

/* When records get many, a walk along an array makes one that grows. */
static bool extends_record(view_memory *self, const weak_access *job, record_kind kind) {
    if (self->records.count < MANY_RECORDS)
        return false;
    ARRAY_EACH(record, &self->records)
        if (record->kind == kind && record->address + record->size == job->address &&
            node_at(record->address) == node_at(job->address) &&
            is_seen_only_by(self, record, job->thread)) {
            record->size += job->size;
            return true;
        }
    return false;
}

/* It stands in for the like accesses before it: whoever has not seen those has not seen it. */
static void record_access(view_memory *self, weak_access *job, record_kind kind) {
    record_view *now = &self->threads.items[job->thread].now;
    if (!may_conflict_later(kind, job->uses) ||
        (!job->names_races && (is_covered(self, job) || extends_record(self, job, kind))))
        return;
    record_view replaced = {0};
    ARRAY_EACH(record, &self->records)
        if (record->kind > RECORD_OLDER_VALUE && record->address == job->address &&
            record->size == job->size && (record->kind == kind || kind == RECORD_PLAIN_STORE) &&
            view_has(now, place_of(self, record)) &&
            place_of(self, record) + 1 != job->racing_record)
            add_to(&replaced, place_of(self, record));
    drop_records(self, replaced);
    size_t place = add_record(self, &(view_record){job->address, job->size, .kind = (uint8_t)kind});
    add_to(now, place);
    job->access_record = (uint32_t)place + 1;
}

static void check_and_record(view_memory *self, weak_access *job, record_kind kind) {
    if (!job->seeks_races)
        return;
    find_race(self, job, kind);
    record_access(self, job, kind);
}

/* Accesses. */

void views_begin(const view_memory *self, weak_access *job) {
    job->age = chosen_age(self, job);
    job->stale = job->choice & CHOICE_AGE;
    if (job->stale)
        put_value_at(job->place, job->address, job->size, chosen_value(self, job)->value);
    job->found = value_at(job->place, job->address, job->size);
    job->is_weak = job->choice && !is_look_of_cas(job->request);
    cset_order weakest = is_cas(job) ? job->failure_order : job->order;
    ARRAY_EACH(record, &self->records)
        job->overlaps |= record->kind == RECORD_OLDER_VALUE && job->order != CSET_NOT_ATOMIC &&
                         !record->was_repeated && touches(record, job) &&
                         !is_older_value_of(record, job) && may_read(self, job, record, weakest) &&
                         !(weakest == CSET_SEQ_CST && was_overwritten_by_seq_cst(self, record));
}

static record_view view_of_found(const view_memory *self, const weak_access *job) {
    return job->age ? chosen_value(self, job)->released : released_by(self, job, BY_NEWEST_STORE);
}

static void load(view_memory *self, const weak_access *job, cset_order order) {
    thread_views *thread = &self->threads.items[job->thread];
    record_view released = view_of_found(self, job);
    if (acquires(order))
        join(&thread->now, &released);
    else if (job->uses & USE_FENCE)
        join(&thread->acquirable, &released);
}

/* What a load that acquires this store will get. A release sequence goes on through updates, and
 * through the later stores of the thread that released. */
static record_view view_to_release(view_memory *self, const weak_access *job, bool updates) {
    const thread_views *thread = &self->threads.items[job->thread];
    record_view own_field = older_than(self, job, 0);
    record_view view = releases(job->order) ? thread->now : released_by(self, job, job->thread);
    take_out(&view, &own_field);
    if (releases(job->order) && (job->uses & USE_UNRELEASED_STORE || !job->is_published))
        set_released(self, job, job->thread, &view);
    join(&view, &thread->fenced);
    take_out(&view, &own_field);
    if (updates) {
        record_view found = view_of_found(self, job);
        join(&view, &found);
    }
    return view;
}

/* For the stores from that age on, when a later one comes or goes. */
static void shift_ages(view_memory *self, const weak_access *job, unsigned from_age, int by) {
    ARRAY_EACH(record, &self->records)
        if ((is_older_value_of(record, job) || is_seq_cst_store_at(record, job->address)) &&
            record->age >= from_age)
            record->age = (uint16_t)(record->age + by);
    ARRAY_EACH(release, &self->releases)
        if (release->address == job->address && release->by >= BY_SEQ_CST + from_age)
            release->by += (uint32_t)by;
}

/* An update that changes neither the value nor its view needs no record. Nor does a
 * seq_cst store if no access is weaker. */
static void store_newest(view_memory *self, weak_access *job, const record_view *released,
                         bool updates) {
    bool repeats = updates && job->found == value_at(job->place, job->address, job->size);
    view_record before = {
        job->address, job->size, RECORD_OLDER_VALUE, updates,
        repeats,      1,         job->found,         .released = view_of_found(self, job)};
    if (repeats && is_within(released, &before.released))
        return;
    set_released(self, job, BY_NEWEST_STORE, released);
    shift_ages(self, job, 0, 1);
    if (job->order != CSET_SEQ_CST || job->uses & USE_WEAK_ORDER)
        job->older_record = (uint32_t)add_record(self, &before) + 1;
}

typedef struct {
    size_t before, fresh;
} record_pair;

static void add_if_past(record_view *each, void *context) {
    const record_pair *pair = context;
    if (view_has(each, pair->before))
        add_to(each, pair->fresh);
}

/* Whoever is past the chosen value has seen a store that comes after this one, too. */
static void store_behind(view_memory *self, weak_access *job, const record_view *released,
                         bool updates) {
    view_record *before = chosen_value(self, job);
    view_record fresh = {job->address,
                         job->size,
                         RECORD_OLDER_VALUE,
                         .age = before->age,
                         .value = value_at(job->place, job->address, job->size),
                         .released = *released};
    record_pair pair = {.before = place_of(self, before)};
    before->was_updated = updates;
    before->was_repeated = updates && fresh.value == before->value;
    shift_ages(self, job, fresh.age, 1);
    pair.fresh = add_record(self, &fresh);
    visit_views(self, add_if_past, &pair);
    job->older_record = (uint32_t)pair.fresh + 1;
}

static void store_atomic(view_memory *self, weak_access *job, bool updates) {
    record_view released = view_to_release(self, job, updates);
    if (job->stale)
        store_behind(self, job, &released, updates);
    else
        store_newest(self, job, &released, updates);
}

/* A store says nothing if the one that repeats it releases no more. So a spin piles none up. */
static void drop_repeated(view_memory *self, const weak_access *job) {
    for (size_t place = 0; place < self->records.count; place++) {
        const view_record *older = &self->records.items[place];
        if (!older->was_repeated || !is_older_value_of(older, job))
            continue;
        unsigned age = older->age;
        const view_record *next = value_of_age(self, job, age - 1);
        record_view later = next ? next->released : released_by(self, job, BY_NEWEST_STORE);
        if (!is_within(&later, &older->released))
            continue;
        record_view gone = {0};
        add_to(&gone, place);
        drop_records(self, gone);
        shift_ages(self, job, age, -1);
    }
}

/* Whoever could still read an older value would race with this store. */
static void store_plain(view_memory *self, weak_access *job) {
    check_and_record(self, job, RECORD_PLAIN_STORE);
    drop_records(self, older_than(self, job, 0));
    set_released(self, job, BY_NEWEST_STORE, &(record_view){0});
}

static void end_atomic(view_memory *self, weak_access *job, bool stored) {
    bool loads = traits_of(job->request->action)->event != EV_WRITE;
    cset_order order = is_cas(job) && !stored ? job->failure_order : job->order;
    bool is_ordered_lazily = order == CSET_SEQ_CST && job->uses & USE_WEAK_ORDER;
    if (loads)
        load(self, job, order);
    if (is_ordered_lazily)
        order_before_later_stores(self, job, stored,
                                  loads &&
                                      job->found == value_at(job->place, job->address, job->size));
    check_and_record(self, job, stored ? RECORD_ATOMIC_STORE : RECORD_ATOMIC_LOAD);
    if (stored)
        store_atomic(self, job, loads);
    record_view passed = older_than(self, job, job->age);
    join(&self->threads.items[job->thread].now, &passed);
    if (is_ordered_lazily)
        order_before_future_stores(self, job);
    else if (stored && order == CSET_SEQ_CST)
        join(&self->seq_cst, &passed);
    if (stored && loads)
        drop_repeated(self, job);
    if (stored && self->oldest_kept) {
        record_view too_old = older_than(self, job, self->oldest_kept);
        self->met_age_limit |= !is_empty(&too_old);
        drop_records(self, too_old);
    }
}

bool views_end(view_memory *self, weak_access *job, bool stored) {
    if (is_look_of_cas(job->request))
        return false;
    if (job->order != CSET_NOT_ATOMIC)
        end_atomic(self, job, stored);
    else if (stored)
        store_plain(self, job);
    else
        check_and_record(self, job, RECORD_PLAIN_LOAD);
    make_room(self);
    return stored && !job->stale;
}

void views_lock(view_memory *self, weak_access *job) {
    const action_traits *traits = traits_of(job->request->action);
    record_view *now = &self->threads.items[job->thread].now;
    if (job->seeks_races)
        find_race(self, job, RECORD_ATOMIC_STORE);
    record_view by_writer = released_by(self, job, BY_NEWEST_STORE);
    record_view by_readers = released_by(self, job, BY_READERS);
    if (traits->takes)
        join(now, &by_writer);
    if (traits->takes == HOLD_EXCLUSIVE) {
        join(now, &by_readers);
        set_released(self, job, BY_READERS, &(record_view){0});
    }
    if (job->seeks_races)
        record_access(self, job, RECORD_ATOMIC_STORE);
    if (traits->gives_up == HOLD_SHARED && !traits->takes) {
        by_readers = released_by(self, job, BY_READERS);
        join(&by_readers, now);
        set_released(self, job, BY_READERS, &by_readers);
    }
    /* A sealed lock is never released, so its version has to tell what came before. */
    if (traits->gives_up == HOLD_EXCLUSIVE || traits->seals)
        set_released(self, job, BY_NEWEST_STORE, now);
    make_room(self);
}

void views_fence(view_memory *self, const weak_access *job) {
    thread_views *thread = &self->threads.items[job->thread];
    if (acquires(job->order))
        join(&thread->now, &thread->acquirable);
    if (job->order == CSET_SEQ_CST) {
        record_view values = records_of_kind(self, RECORD_OLDER_VALUE);
        ARRAY_EACH(record, &self->records)
            if (record->kind == RECORD_OLDER_VALUE && was_overwritten_by_seq_cst(self, record))
                add_to(&thread->now, place_of(self, record));
        drop_records(self, records_of_kind(self, RECORD_SEQ_CST_STORE));
        join(&thread->now, &self->seq_cst);
        self->seq_cst = thread->now;
        keep_within(&self->seq_cst, &values);
    }
    if (releases(job->order))
        thread->fenced = thread->now;
}

void views_allocate(view_memory *self, weak_access *job) {
    check_and_record(self, job, RECORD_PLAIN_STORE);
    make_room(self);
}

void views_free(view_memory *self, weak_access *job) {
    if (job->seeks_races)
        find_race(self, job, RECORD_PLAIN_STORE);
    record_view gone = {0};
    ARRAY_EACH(record, &self->records)
        if (touches(record, job))
            add_to(&gone, place_of(self, record));
    drop_records(self, gone);
}

void views_use_guarded(view_memory *self, weak_access *job, bool stores) {
    if (stores)
        record_access(self, job, RECORD_PLAIN_STORE);
    else
        find_race(self, job, RECORD_PLAIN_LOAD);
    make_room(self);
}

void views_invoke(view_memory *self, uint32_t thread) {
    if (self->threads.count <= thread)
        ARRAY_RESIZE(&self->threads, thread + 1);
    self->threads.items[thread].is_running = true;
    self->threads.items[thread].now = self->returned;
}

void views_return(view_memory *self, uint32_t thread) {
    thread_views *own = &self->threads.items[thread];
    join(&self->returned, &own->now);
    own->is_running = false;
    own->now = (record_view){0};
}

/* A thread that is running will release its view before it next acquires `returned`. */
void views_collect(view_memory *self, bool may_invoke) {
    record_view known = {0};
    ARRAY_EACH(record, &self->records)
        if (record->kind >= RECORD_OLDER_VALUE)
            add_to(&known, place_of(self, record));
    if (may_invoke)
        keep_within(&known, &self->returned);
    ARRAY_EACH(thread, &self->threads) {
        if (thread->is_running)
            keep_within(&known, &thread->now);
        take_out(&thread->acquirable, &thread->now);
    }
    drop_records(self, known);
    collect_seq_cst_order(self);
}
