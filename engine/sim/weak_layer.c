#include "engine/sim/weak_layer.h"

#include <string.h>

#include "engine/sim/block_nodes.h"
#include "spec/spec.h"

static bool names_field(const heap *nodes, const cset_request *request) {
    if (!nodes->plain)
        return !heap_find(nodes, request->address, &(heap_place){0});
    const heap_node *block = heap_node_at(nodes, node_at(request->address));
    return !check_lifetime(0, block->freed, nodes->pooled) &&
           !check_block_offset(request->address, request->detail, block->layout);
}

static stored_word place_in(const heap *nodes, cset_word address) {
    const heap_node *node = heap_node_at(nodes, node_at(address));
    return place_of_word(node->words, nodes->plain ? node->layout : NULL, address);
}

static unsigned type_at(const heap *nodes, cset_word address) {
    return layout_field(heap_node_at(nodes, node_at(address))->layout, word_at(address))->type;
}

weak_access weak_access_on(const shared_memory *memory, const setup *start,
                           const cset_request *request, uint32_t thread, bool is_joined) {
    const heap *nodes = &memory->heap;
    bool is_held = cset_accesses_field(request->action) && heap_holds(nodes, request->address);
    bool is_data = is_held && traits_of(request->action)->target == CSET_ON_DATA &&
                   names_field(nodes, request);
    unsigned field_type = is_data ? type_at(nodes, request->address) : 0;
    weak_access access = weak_access_of(request, ordering_of(start, request, field_type), thread);
    access.uses = ALL_USES;
    access.seeks_races = access.names_races = nodes->plain;
    access.is_joined = is_joined;
    access.is_pooled = nodes->pooled;
    access.is_published = is_held && heap_node_at(nodes, node_at(request->address))->published;
    if (is_data)
        access.place = place_in(nodes, request->address);
    return access;
}

static bool serve_data(weak_layer *self, shared_memory *memory, memory_request *job,
                       weak_access *access) {
    job->kind = weak_begin(&self->state, access);
    if (job->kind) {
        text_add_string(&job->fault, unmodelled_part(job->kind));
        return false;
    }
    cset_request load = *access->request;
    load.action = CSET_DO_READ;
    job->request = is_made_to_fail(access) ? &load : access->request;
    bool served = memory_serve(memory, job);
    job->request = access->request;
    if (!served)
        return false;
    job->served.answer = is_made_to_fail(access) ? false : job->served.answer;
    weak_end(&self->state, access, job->changes);
    if (weak_publishes_found(access))
        heap_publish(&memory->heap, access->found);
    return true;
}

bool weak_layer_serve(weak_layer *self, shared_memory *memory, memory_request *job,
                      weak_access *access) {
    if (access->place.word)
        return serve_data(self, memory, job, access);
    if (!memory_serve(memory, job))
        return false;
    if (job->served.node && !cset_accesses_field(job->request->action))
        cover_node(access, job->served.node);
    if (job->changes || !cset_accesses_field(job->request->action))
        weak_note(&self->state, access);
    return true;
}

static record_origin *origin_of(weak_layer *self, uint32_t record) {
    if (self->origins.count < record)
        ARRAY_RESIZE(&self->origins, record);
    return &self->origins.items[record - 1];
}

/* A store that goes behind the newest is itself the older value. */
static event older_value_read(heap *nodes, const memory_request *job, const event *store) {
    cset_request request = *job->request;
    request.action = CSET_DO_READ;
    served_request served = job->served;
    served.after = store->stale ? served.after : served.before;
    event read = request_event(&request, &served);
    if (nodes->plain)
        block_event(nodes, &request, &served, &read, (event_sink){0});
    read.thread = store->thread;
    read.at = store->at;
    read.stale = true;
    return read;
}

static void follow_races(weak_layer *self, const weak_access *access, racing_access racer) {
    if (access->racing_record && !self->has_race) {
        self->has_race = true;
        self->race = (data_race){origin_of(self, access->racing_record)->access, racer,
                                 .is_of_sections = !access->request};
    }
    if (access->access_record)
        origin_of(self, access->access_record)->access = racer;
}

void weak_layer_follow(weak_layer *self, heap *nodes, const memory_request *job,
                       const weak_access *access, event *made, uint64_t index) {
    made->stale = access->stale;
    made->buffered = access->buffered;
    self->weak_steps += access->is_weak;
    if (access->buffered)
        ARRAY_PUSH(&self->buffered, (pending_value){*made, 0});
    racing_access racer = {made->thread,
                           index,
                           made->at,
                           job->changes || made->kind == EV_ALLOC,
                           offset_at(access->address),
                           access_of(job->request)};
    follow_races(self, access, racer);
    if (access->older_record)
        origin_of(self, access->older_record)->value.what = older_value_read(nodes, job, made);
    if (self->state.views.records.count && made->kind != NO_EVENT)
        views_collect(&self->state.views, true);
}

static void use_guarded(weak_layer *self, uint32_t thread, bool stores, uint64_t index) {
    weak_access access = weak_use_guarded(&self->state, thread, stores);
    follow_races(self, &access, (racing_access){thread, index, .stores = stores});
}

void weak_layer_invoke(weak_layer *self, const setup *start, uint32_t thread, operation op,
                       uint64_t index) {
    weak_invoke(&self->state, thread);
    if (is_lock_operation(start->algorithm, op, RELEASE_LOCK))
        use_guarded(self, thread, true, index);
}

void weak_layer_return(weak_layer *self, const setup *start, uint32_t thread, operation op,
                       uint64_t index) {
    if (is_lock_operation(start->algorithm, op, ACQUIRE_LOCK))
        use_guarded(self, thread, false, index);
    weak_return(&self->state, thread);
    views_collect(&self->state.views, true);
}

bool weak_layer_flush(weak_layer *self, heap *nodes, uint32_t thread, event *made) {
    pending_value *oldest = self->buffered.items;
    while (oldest->what.thread != thread)
        oldest++;
    *made = (event){EV_FLUSH,
                    thread,
                    .has_node = true,
                    .node = oldest->what.node,
                    .field = oldest->what.field,
                    .value = oldest->what.value,
                    .reclaim = oldest->what.reclaim,
                    .at = oldest->what.at};
    size_t later = --self->buffered.count - (size_t)(oldest - self->buffered.items);
    memmove(oldest, oldest + 1, later * sizeof *oldest);
    buffered_store store = buffers_take(&self->state.buffers, thread);
    if (!store.size)
        return true;
    bool freed = heap_node_at(nodes, node_at(store.address))->freed;
    if (check_lifetime(type_at(nodes, store.address), freed, nodes->pooled))
        return false;
    put_value_at(place_in(nodes, store.address), store.address, store.size, store.value);
    return true;
}

static int by_field_and_age(const void *one, const void *other) {
    const pending_value *first = one, *second = other;
    if (first->what.node != second->what.node)
        return first->what.node < second->what.node ? -1 : 1;
    int order = strcmp(first->what.field, second->what.field);
    return order ? order : (int)second->age - (int)first->age;
}

void weak_layer_pending(const weak_layer *self, uint32_t thread, pending_list *found) {
    ARRAY_EACH(store, &self->buffered)
        if (store->what.thread == thread)
            ARRAY_PUSH(found, *store);
    const view_memory *views = &self->state.views;
    if (thread >= views->threads.count || !views->threads.items[thread].is_running)
        return;
    for (size_t i = 0; i < views->records.count; i++)
        if (views->records.items[i].kind == RECORD_OLDER_VALUE &&
            !views->records.items[i].was_repeated &&
            !view_has(&views->threads.items[thread].now, i))
            ARRAY_PUSH(found, (pending_value){self->origins.items[i].value.what,
                                              values_since(views, &views->records.items[i])});
    ARRAY_SORT(found, by_field_and_age);
}

weak_layer *weak_layer_new(memory_model model) {
    return model == MODEL_SC ? NULL
                             : copy_bytes(&(weak_layer){.state.model = model}, sizeof(weak_layer));
}

weak_layer *weak_layer_copy(const weak_layer *self) {
    if (!self)
        return NULL;
    weak_layer *copy = copy_bytes(self, sizeof *self);
    copy->state = weak_memory_copy(&self->state);
    ARRAY_COPY(&copy->buffered, &self->buffered);
    ARRAY_COPY(&copy->origins, &self->origins);
    return copy;
}

void weak_layer_free(weak_layer *self) {
    if (!self)
        return;
    weak_memory_free(&self->state);
    ARRAY_FREE(&self->buffered);
    ARRAY_FREE(&self->origins);
    free(self);
}
