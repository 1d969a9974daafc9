#include "engine/weak/weak.h"

bool weak_must_flush(const weak_memory *self, const weak_access *coming) {
    return buffers_hold_back(&self->buffers, coming);
}

bool weak_takes_step(const weak_memory *self, const weak_access *coming) {
    return coming->request->action == CSET_DO_RETURN || coming->request->action == CSET_DO_FENCE ||
           weak_must_flush(self, coming);
}

void weak_choices(const weak_memory *self, const weak_access *coming, choice_list *choices) {
    if (self->model == MODEL_C11)
        views_choices(&self->views, coming, choices);
}

request_fault weak_begin(const weak_memory *self, weak_access *job) {
    job->kept_word = *job->place.word;
    job->kept_flags = job->place.flags ? *job->place.flags : 0;
    if (self->model == MODEL_C11)
        views_begin(&self->views, job);
    else
        buffers_begin(&self->buffers, job);
    return job->overlaps ? MIXED_SIZES : REQUEST_OK;
}

void weak_end(weak_memory *self, weak_access *job, bool stored) {
    if (self->model == MODEL_C11 ? views_end(&self->views, job, stored)
                                 : buffers_end(&self->buffers, job, stored))
        return;
    *job->place.word = job->kept_word;
    if (job->place.flags)
        *job->place.flags = job->kept_flags;
}

void weak_note(weak_memory *self, weak_access *job) {
    const action_traits *traits = traits_of(job->request->action);
    if (traits->event == EV_FREE)
        buffers_free(&self->buffers, job);
    if (self->model != MODEL_C11)
        return;
    if (traits->target == CSET_ON_A_LOCK)
        views_lock(&self->views, job);
    else if (traits->event == EV_FENCE)
        views_fence(&self->views, job);
    else if (traits->event == EV_ALLOC)
        views_allocate(&self->views, job);
    else if (traits->event == EV_FREE)
        views_free(&self->views, job);
}

void weak_invoke(weak_memory *self, uint32_t thread) {
    if (self->model == MODEL_C11)
        views_invoke(&self->views, thread);
}

void weak_return(weak_memory *self, uint32_t thread) {
    assert(!buffered_count(&self->buffers, thread));
    if (self->model == MODEL_C11)
        views_return(&self->views, thread);
}

weak_access weak_use_guarded(weak_memory *self, uint32_t thread, bool stores) {
    cset_word past_any_field = address_of(2) - 1;
    weak_access job = {.thread = thread, .address = past_any_field, .size = 1};
    if (self->model == MODEL_C11)
        views_use_guarded(&self->views, &job, stores);
    return job;
}

weak_memory weak_memory_copy(const weak_memory *self) {
    weak_memory copy = *self;
    ARRAY_COPY(&copy.buffers, &self->buffers);
    ARRAY_COPY(&copy.views.records, &self->views.records);
    ARRAY_COPY(&copy.views.releases, &self->views.releases);
    ARRAY_COPY(&copy.views.threads, &self->views.threads);
    return copy;
}

void weak_memory_free(weak_memory *self) {
    ARRAY_FREE(&self->buffers);
    ARRAY_FREE(&self->views.records);
    ARRAY_FREE(&self->views.releases);
    ARRAY_FREE(&self->views.threads);
}
