#include "engine/weak/seq_cst_order.h"

/* The seq_cst stores that came after the value of that age. */
static record_view seq_cst_stores_after(const view_memory *self, cset_word address, unsigned age) {
    record_view later = {0};
    ARRAY_EACH(record, &self->records)
        if (is_seq_cst_store_at(record, address) && record->age < age)
            view_add(&later, place_of_record(self, record));
    return later;
}

bool was_overwritten_by_seq_cst(const view_memory *self, const view_record *older) {
    record_view later = seq_cst_stores_after(self, older->address, older->age);
    return !view_is_empty(&later);
}

bool may_read_older(const view_memory *self, const weak_access *job, const view_record *older,
                    cset_order order) {
    record_view known = self->threads.items[job->thread].now;
    if (view_has(&known, place_of_record(self, older)))
        return false;
    if (order != CSET_SEQ_CST)
        return true;
    record_view later = seq_cst_stores_after(self, older->address, older->age);
    if (traits_of(job->request->action)->event != EV_WRITE)
        view_join(&known, &older->released);
    view_keep_within(&later, &known);
    return view_is_empty(&later) && !view_has(&self->seq_cst, place_of_record(self, older));
}

typedef struct {
    record_view later, earlier;
} seq_cst_edge;

static void follow_edge(record_view *each, void *context) {
    const seq_cst_edge *edge = context;
    record_view met = *each;
    view_keep_within(&met, &edge->later);
    if (!view_is_empty(&met))
        view_join(each, &edge->earlier);
}

void order_before_later_stores(view_memory *self, const weak_access *job, bool stores,
                               bool repeats) {
    record_view *now = &self->threads.items[job->thread].now;
    bool has_record = false;
    ARRAY_EACH(release, &self->releases)
        if (stores && release->address == job->address && release->by >= BY_SEQ_CST + job->age)
            view_join(now, &release->view);
    ARRAY_EACH(record, &self->records)
        has_record |=
            repeats && is_seq_cst_store_at(record, job->address) && record->age == job->age;
    if (stores && !has_record)
        view_add(now, add_record(self, &(view_record){.kind = RECORD_SEQ_CST_STORE}));
    seq_cst_edge edge = {seq_cst_stores_after(self, job->address, job->age),
                         records_of_kind(self, RECORD_SEQ_CST_STORE)};
    view_keep_within(&edge.earlier, now);
    if (!view_is_empty(&edge.later))
        visit_views(self, follow_edge, &edge);
}

void order_before_future_stores(view_memory *self, const weak_access *job) {
    ARRAY_EACH(record, &self->records)
        if (record->kind == RECORD_SEQ_CST_STORE && !record->size)
            *record =
                (view_record){job->address, job->size, record->kind, .age = (uint16_t)job->age};
    record_view earlier = records_of_kind(self, RECORD_SEQ_CST_STORE);
    view_keep_within(&earlier, &self->threads.items[job->thread].now);
    record_view known = released_by(self, job, BY_SEQ_CST + job->age);
    view_join(&earlier, &known);
    set_released(self, job, BY_SEQ_CST + job->age, &earlier);
}

static unsigned greatest_age(const view_memory *self, cset_word address) {
    unsigned age = 0;
    ARRAY_EACH(record, &self->records)
        if (record->kind == RECORD_OLDER_VALUE && record->address == address && record->age > age)
            age = record->age;
    return age;
}

void collect_seq_cst_order(view_memory *self) {
    record_view gone = {0};
    ARRAY_EACH(record, &self->records)
        if (record->kind == RECORD_SEQ_CST_STORE &&
            record->age >= greatest_age(self, record->address))
            view_add(&gone, place_of_record(self, record));
    drop_records(self, gone);
    ARRAY_EACH(release, &self->releases) {
        if (release->by < BY_SEQ_CST)
            continue;
        uint32_t oldest = BY_SEQ_CST + greatest_age(self, release->address);
        release->by = release->by < oldest ? release->by : oldest;
        for (released_view *same = self->releases.items; same != release; same++)
            if (same->address == release->address && same->by == release->by) {
                view_join(&release->view, &same->view);
                same->view = (record_view){0};
            }
    }
    drop_empty_releases(self);
}
