#include "engine/sim/races.h"

/* For each thread, how many of its accesses are known to have happened before. */
typedef ARRAY(uint64_t) vector_clock;

typedef struct {
    racing_access what;
    uint64_t time; /* of its own thread */
} timed_access;

typedef struct {
    ARRAY(timed_access) latest; /* of each thread and kind, in the word that starts here */
    vector_clock released, released_by_readers;
} location_history;

struct race_detector {
    ARRAY(vector_clock) threads;
    map locations;
    bool has_found;
    data_race found;
};

race_detector *race_detector_new(void) {
    return allocate(1, sizeof(race_detector));
}

void race_detector_free(race_detector *self) {
    if (!self)
        return;
    ARRAY_EACH(clock, &self->threads)
        ARRAY_FREE(clock);
    ARRAY_FREE(&self->threads);
    MAP_EACH(entry, &self->locations) {
        location_history *history = entry->pointer;
        ARRAY_FREE(&history->latest);
        ARRAY_FREE(&history->released);
        ARRAY_FREE(&history->released_by_readers);
        free(history);
    }
    map_free(&self->locations);
    free(self);
}

const data_race *race_detector_found(const race_detector *self) {
    return self && self->has_found ? &self->found : NULL;
}

static location_history *history_at(race_detector *self, uint32_t block, uint32_t offset) {
    map_entry *entry = map_put(&self->locations, (uint64_t)block << NODE_SHIFT | offset);
    if (!entry->pointer)
        entry->pointer = allocate(1, sizeof(location_history));
    return entry->pointer;
}

static void join(vector_clock *into, const vector_clock *from) {
    if (into->count < from->count)
        ARRAY_RESIZE(into, from->count);
    for (size_t i = 0; i < from->count; i++)
        if (into->items[i] < from->items[i])
            into->items[i] = from->items[i];
}

static void check_and_keep(race_detector *self, location_history *word, const vector_clock *now,
                           racing_access made) {
    timed_access *own = NULL;
    ARRAY_EACH(earlier, &word->latest) {
        const racing_access *other = &earlier->what;
        if (other->thread == made.thread && other->stores == made.stores &&
            other->offset == made.offset && other->access == made.access)
            own = earlier;
        bool is_ordered = other->thread < now->count && earlier->time <= now->items[other->thread];
        if (!is_ordered && (other->stores || made.stores) && !self->has_found &&
            may_race(other->access, other->offset, made.access, made.offset)) {
            self->has_found = true;
            self->found = (data_race){*other, made, false};
        }
    }
    if (own)
        *own = (timed_access){made, now->items[made.thread]};
    else
        ARRAY_PUSH(&word->latest, (timed_access){made, now->items[made.thread]});
}

static void take_lock(location_history *lock, vector_clock *now, const action_traits *traits) {
    if (traits->gives_up)
        join(traits->gives_up == HOLD_SHARED ? &lock->released_by_readers : &lock->released, now);
    if (traits->takes)
        join(now, &lock->released);
    if (traits->takes == HOLD_EXCLUSIVE)
        join(now, &lock->released_by_readers);
}

void race_detector_take(race_detector *self, cset_action asked, uint32_t block, racing_access made,
                        bool took_effect) {
    if (self->has_found || !made.thread)
        return;
    if (self->threads.count <= made.thread)
        ARRAY_RESIZE(&self->threads, made.thread + 1);
    vector_clock *now = &self->threads.items[made.thread];
    if (now->count <= made.thread)
        ARRAY_RESIZE(now, made.thread + 1);
    now->items[made.thread]++;
    const action_traits *traits = traits_of(asked);
    if (traits->target == CSET_ON_A_LOCK) {
        if (took_effect)
            take_lock(history_at(self, block, made.offset), now, traits);
        return;
    }
    made.stores = traits->update != UPDATE_NONE && took_effect;
    location_history *atomic =
        made.access->order >= CSET_RELAXED ? history_at(self, block, made.offset) : NULL;
    if (atomic && traits->event != EV_WRITE)
        join(now, &atomic->released);
    check_and_keep(self, history_at(self, block, made.offset & ~7U), now, made);
    if (atomic && made.stores) {
        atomic->released.count = 0;
        join(&atomic->released, now);
    }
}
