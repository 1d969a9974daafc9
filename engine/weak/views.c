#include "engine/weak/views.h"

#include "engine/semantics/partial.h"
#include "engine/weak/seq_cst_order.h"
#include "engine/weak/view_races.h"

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

/* Choices. */

static view_record *chosen_value(const view_memory *self, const weak_access *job) {
    return value_of_age(self, job, job->age);
}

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
    if (may_read_older(self, job, older, order) && !(stores && older->was_updated))
        ARRAY_PUSH(choices, (step_choice)values_since(self, older));
    if (is_cas(job) && stores && access_of(job->request) && access_of(job->request)->may_fail &&
        may_read_older(self, job, older, job->failure_order))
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
            may_read_older(self, job, record, order))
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
                         !record->was_repeated && record_touches(record, job) &&
                         !is_older_value_of(record, job) &&
                         may_read_older(self, job, record, weakest) &&
                         !(weakest == CSET_SEQ_CST && was_overwritten_by_seq_cst(self, record));
}

static record_view view_of_found(const view_memory *self, const weak_access *job) {
    return job->age ? chosen_value(self, job)->released : released_by(self, job, BY_NEWEST_STORE);
}

static void load(view_memory *self, const weak_access *job, cset_order order) {
    thread_views *thread = &self->threads.items[job->thread];
    record_view released = view_of_found(self, job);
    if (acquires(order))
        view_join(&thread->now, &released);
    else if (job->uses & USE_FENCE)
        view_join(&thread->acquirable, &released);
}

/* What a load that acquires this store will get. A release sequence goes on through updates, and
 * through the later stores of the thread that released. */
static record_view view_to_release(view_memory *self, const weak_access *job, bool updates) {
    const thread_views *thread = &self->threads.items[job->thread];
    record_view own_field = older_than(self, job, 0);
    record_view view = releases(job->order) ? thread->now : released_by(self, job, job->thread);
    view_take_out(&view, &own_field);
    if (releases(job->order) && (job->uses & USE_UNRELEASED_STORE || !job->is_published))
        set_released(self, job, job->thread, &view);
    view_join(&view, &thread->fenced);
    view_take_out(&view, &own_field);
    if (updates) {
        record_view found = view_of_found(self, job);
        view_join(&view, &found);
    }
    return view;
}

/* An update that changes neither the value nor its view needs no record. Nor does a
 * seq_cst store if no access is weaker. */
static void store_newest(view_memory *self, weak_access *job, const record_view *released,
                         bool updates) {
    bool repeats = updates && job->found == value_at(job->place, job->address, job->size);
    view_record before = {
        job->address, job->size, RECORD_OLDER_VALUE, updates,
        repeats,      1,         job->found,         .released = view_of_found(self, job)};
    if (repeats && view_is_within(released, &before.released))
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
        view_add(each, pair->fresh);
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
    record_pair pair = {.before = place_of_record(self, before)};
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
        if (!view_is_within(&later, &older->released))
            continue;
        record_view gone = {0};
        view_add(&gone, place);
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
    view_join(&self->threads.items[job->thread].now, &passed);
    if (is_ordered_lazily)
        order_before_future_stores(self, job);
    else if (stored && order == CSET_SEQ_CST)
        view_join(&self->seq_cst, &passed);
    if (stored && loads)
        drop_repeated(self, job);
    if (stored && self->oldest_kept) {
        record_view too_old = older_than(self, job, self->oldest_kept);
        self->met_age_limit |= !view_is_empty(&too_old);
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
        view_join(now, &by_writer);
    if (traits->takes == HOLD_EXCLUSIVE) {
        view_join(now, &by_readers);
        set_released(self, job, BY_READERS, &(record_view){0});
    }
    if (job->seeks_races)
        record_access(self, job, RECORD_ATOMIC_STORE);
    if (traits->gives_up == HOLD_SHARED && !traits->takes) {
        by_readers = released_by(self, job, BY_READERS);
        view_join(&by_readers, now);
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
        view_join(&thread->now, &thread->acquirable);
    if (job->order == CSET_SEQ_CST) {
        record_view values = records_of_kind(self, RECORD_OLDER_VALUE);
        ARRAY_EACH(record, &self->records)
            if (record->kind == RECORD_OLDER_VALUE && was_overwritten_by_seq_cst(self, record))
                view_add(&thread->now, place_of_record(self, record));
        drop_records(self, records_of_kind(self, RECORD_SEQ_CST_STORE));
        view_join(&thread->now, &self->seq_cst);
        self->seq_cst = thread->now;
        view_keep_within(&self->seq_cst, &values);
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
        if (record_touches(record, job))
            view_add(&gone, place_of_record(self, record));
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
    view_join(&self->returned, &own->now);
    own->is_running = false;
    own->now = (record_view){0};
}

/* A thread that is running will release its view before it next acquires `returned`. */
void views_collect(view_memory *self, bool may_invoke) {
    record_view known = {0};
    ARRAY_EACH(record, &self->records)
        if (record->kind >= RECORD_OLDER_VALUE)
            view_add(&known, place_of_record(self, record));
    if (may_invoke)
        view_keep_within(&known, &self->returned);
    ARRAY_EACH(thread, &self->threads) {
        if (thread->is_running)
            view_keep_within(&known, &thread->now);
        view_take_out(&thread->acquirable, &thread->now);
    }
    drop_records(self, known);
    collect_seq_cst_order(self);
}
