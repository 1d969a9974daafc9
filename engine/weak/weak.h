/* Weak memory, for the machine and the search alike.
 *
 * A store's own words hold what memory holds under tso, and the newest values under c11. All else
 * is in a weak_memory: store buffers (store_buffers.h), or older values and views (views.h).
 *
 * An access is served as under sc, between two calls. weak_begin puts into the word what this
 * thread is to find there. weak_end notes what happened, and puts the word back unless the access
 * reached memory. So a CAS means the same under every model, and only this file knows which one is
 * in force.
 *
 * What the model leaves open, a step_choice decides. Choice 0 is always possible. */
#ifndef ENGINE_WEAK_WEAK_H
#define ENGINE_WEAK_WEAK_H

#include "engine/weak/store_buffers.h"
#include "engine/weak/views.h"

/* Zeroed but for the model, it is empty. */
typedef struct {
    memory_model model;
    store_buffers buffers;
    view_memory views;
} weak_memory;

/* Whether the request is a step of its own, although under sc it goes with the step before. */
bool weak_takes_step(const weak_memory *self, const weak_access *coming);
/* Whether the thread's oldest buffered store must reach memory before the request is served. */
bool weak_must_flush(const weak_memory *self, const weak_access *coming);
/* Adds the choices other than 0 that an access to data has. Flushing is not among them. */
void weak_choices(const weak_memory *self, const weak_access *coming, choice_list *choices);

/* Around an access to data. After a fault, weak_end is not called. */
request_fault weak_begin(const weak_memory *self, weak_access *job);
void weak_end(weak_memory *self, weak_access *job, bool stored);
/* After weak_end. An older value may lead to a node that memory no longer does, and that is then
 * published. Not so in a pool, where it may be a new node that its thread is still filling. */
static inline bool weak_publishes_found(const weak_access *job) {
    return job->stale && !job->is_pooled && is_address(job->found) &&
           traits_of(job->request->action)->event != EV_WRITE;
}
/* After any other request, unless it is a lock operation that failed. */
void weak_note(weak_memory *self, weak_access *job);
void weak_invoke(weak_memory *self, uint32_t thread);
void weak_return(weak_memory *self, uint32_t thread);
/* A lock guards data, which no run has. So it is as if each holder made a plain store just after it
 * invokes its release, and a plain load just before its acquire returns. Gives that access. */
weak_access weak_use_guarded(weak_memory *self, uint32_t thread, bool stores);

weak_memory weak_memory_copy(const weak_memory *self);
void weak_memory_free(weak_memory *self);

#endif
