#include "engine/weak/store_buffers.h"

#include <string.h>

size_t buffered_count(const store_buffers *self, uint32_t thread) {
    size_t count = 0;
    ARRAY_EACH(store, self)
        count += store->thread == thread;
    return count;
}

static bool drains(const weak_access *job) {
    const action_traits *traits = traits_of(job->request->action);
    if (traits->target == CSET_ON_A_LOCK || job->request->action == CSET_DO_RETURN)
        return true;
    if (traits->event == EV_FENCE)
        return job->order == CSET_SEQ_CST;
    return traits->target == CSET_ON_DATA &&
           (is_part_of_update(job) || traits->event == EV_CAS || traits->event == EV_RMW ||
            (traits->event == EV_WRITE && job->order == CSET_SEQ_CST));
}

/* Another thread can get a freed node from a pool at once, so no store to it may come later. */
bool buffers_hold_back(const store_buffers *self, const weak_access *coming) {
    bool pools = coming->request->action == CSET_DO_FREE && coming->is_pooled;
    return self->count && (pools || drains(coming)) && buffered_count(self, coming->thread);
}

void buffers_free(store_buffers *self, const weak_access *job) {
    ARRAY_EACH(store, self)
        if (store->thread == job->thread && node_at(store->address) == node_at(job->address))
            store->value = store->size = 0;
}

buffered_store buffers_take(store_buffers *self, uint32_t thread) {
    size_t place = 0;
    while (self->items[place].thread != thread)
        place++;
    assert(place < self->count);
    buffered_store oldest = self->items[place];
    memmove(self->items + place, self->items + place + 1, (--self->count - place) * sizeof oldest);
    return oldest;
}

void buffers_begin(const store_buffers *self, weak_access *job) {
    bool overtakes = false, is_forwarded = false, is_outdated = false;
    ARRAY_EACH(store, self) {
        bool overlaps = bytes_overlap(store->address, store->size, job->address, job->size);
        if (store->thread != job->thread) {
            is_outdated |= overlaps;
            continue;
        }
        overtakes = true;
        is_forwarded |= overlaps;
        if (store->size && store->address / (cset_word)sizeof(cset_word) ==
                               job->address / (cset_word)sizeof(cset_word))
            put_value_at(job->place, store->address, store->size, store->value);
    }
    bool loads = traits_of(job->request->action)->event == EV_READ && !drains(job);
    job->stale = loads && is_outdated && !is_forwarded;
    job->is_weak = loads && job->is_published && (job->stale || overtakes);
}

bool buffers_end(store_buffers *self, weak_access *job, bool stored) {
    job->buffered = stored && job->is_published && !drains(job);
    if (job->buffered)
        ARRAY_PUSH(self,
                   (buffered_store){job->address, value_at(job->place, job->address, job->size),
                                    job->size, job->thread});
    return stored && !job->buffered;
}
