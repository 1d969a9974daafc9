#include "explore/witness/weak_steps.h"

#include "report/wording.h"
#include "sp_audit/image/wording.h"

enum { MOST_TOLD = 4 };

typedef struct {
    const event_list *events;
    memory_model model;
    image memory;
    ARRAY(const event *) buffered; /* of all threads, the oldest first */
    text story;
    unsigned count;
} weak_story;

static bool same_field(const event *one, const event *other) {
    return one->node == other->node && one->field == other->field;
}

static const event *newest_store(const weak_story *self, const event *access) {
    ARRAY_EACH(store, &self->buffered)
        if (same_field(*store, access))
            return *store;
    for (const event *earlier = access; earlier-- > self->events->items;)
        if (event_writes(earlier) && same_field(earlier, access))
            return earlier;
    return NULL;
}

static const event *own_buffered(const weak_story *self, uint32_t thread) {
    ARRAY_EACH(store, &self->buffered)
        if ((*store)->thread == thread)
            return *store;
    return NULL;
}

static bool begin_sentence(weak_story *self, const event *step) {
    if (self->count++ >= MOST_TOLD)
        return false;
    text_add(&self->story, ". %s", thread_name(step->thread).letters);
    return true;
}

static void tell_field(weak_story *self, const event *access) {
    word_location(&self->story, &self->memory, access->node, access->field);
}

static void tell_store(weak_story *self, const event *store) {
    text_add(&self->story, "%s's store at %s", thread_name(store->thread).letters,
             store->at ? store->at : "an unknown line");
}

static void tell_stale(weak_story *self, const event *access) {
    const event *newest = newest_store(self, access);
    if (!newest || !begin_sentence(self, access))
        return;
    if (event_stores_value(access)) {
        text_add(&self->story, " stores to ");
        tell_field(self, access);
        text_add(&self->story, " at %s, but that goes behind ", access->at);
        tell_store(self, newest);
        text_add(&self->story, ", which it has not seen");
        return;
    }
    text_add(&self->story, " reads the old ");
    word_value(&self->story, &self->memory, value_seen_by(access));
    text_add(&self->story, " from ");
    tell_field(self, access);
    text_add(&self->story, self->model == MODEL_TSO ? "; " : "; nothing orders ");
    tell_store(self, newest);
    if (self->model == MODEL_TSO)
        text_add(&self->story, " is still in its buffer");
    else
        text_add(&self->story, " before its read at %s", access->at);
}

static void tell_overtaking(weak_story *self, const event *load, const event *store) {
    if (!begin_sentence(self, load))
        return;
    text_add(&self->story, " reads ");
    tell_field(self, load);
    text_add(&self->story, " at %s, while ", load->at);
    tell_store(self, store);
    text_add(&self->story, " is still in its buffer");
}

static void follow_buffers(weak_story *self, const event *next) {
    if (next->buffered)
        ARRAY_PUSH(&self->buffered, next);
    const event *flushed = next->kind == EV_FLUSH ? own_buffered(self, next->thread) : NULL;
    size_t kept = 0;
    ARRAY_EACH(store, &self->buffered)
        if (*store != flushed)
            self->buffered.items[kept++] = *store;
    self->buffered.count = kept;
}

/* Plain C's CAS comes after a read of its own, which is told with it. */
static bool precedes_own_cas(const event_list *events, const event *read) {
    return read->kind == EV_READ && read != &ARRAY_LAST(events) && read[1].kind == EV_CAS &&
           read[1].stale && read[1].thread == read->thread && same_field(read, read + 1);
}

/* A load that overtakes a store is told only if no stale read shows what comes of it. */
void tell_weak_steps(const recording *run, witness *told) {
    weak_story self = {recording_events(run),
                       .model = machine_setup(recording_machine(run))->model};
    if (!machine_weak_steps(recording_machine(run)))
        return;
    bool has_stale = false;
    ARRAY_EACH(next, self.events)
        has_stale |= next->stale;
    text_add_string(&self.story, told->text);
    ARRAY_EACH(next, self.events) {
        image_apply(&self.memory, next, NULL, &(problem){{0}});
        if (fails_spuriously(next) && begin_sentence(&self, next))
            text_add(&self.story, "'s weak CAS at %s fails although it finds what it expects",
                     next->at);
        else if (next->stale && !precedes_own_cas(self.events, next))
            tell_stale(&self, next);
        else if (!has_stale && next->kind == EV_READ && own_buffered(&self, next->thread))
            tell_overtaking(&self, next, own_buffered(&self, next->thread));
        follow_buffers(&self, next);
    }
    if (self.count > MOST_TOLD)
        text_add(&self.story, ". The run has %u more such steps", self.count - MOST_TOLD);
    free(told->text);
    told->text = text_release(&self.story);
    ARRAY_FREE(&self.buffered);
    image_free(&self.memory);
}
