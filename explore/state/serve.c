/* What each request does to a world; engine/sim/requests.c is the original. */
#include "engine/sim/machine_parts.h"
#include "explore/state/state_parts.h"

enum { WRAPPED_VERSIONS = 4 };

bool locate_field(state_request *job) {
    cset_word address = value_of(job->thread, job->at->address);
    job->node = 0;
    if (!state_holds(job->in, address))
        return false;
    job->node = node_at(address);
    job->word = offset_at(address) / sizeof(cset_word);
    const flat_node *node = node_in(job->in, job->node);
    if (offset_at(address) % sizeof(cset_word) || job->word >= node->word_count)
        return false;
    job->type = type_of_word(job->in->context->types.types[node->type], job->word);
    job->before = node->words[job->word];
    return !(node->flags & NODE_FREED) || job->type->type & CSET_FIELD_STABLE || is_pooled(job->in);
}

static bool is_this_lock(const state_request *job, held_lock lock) {
    return lock.node == job->node && lock.word == job->word;
}

static bool is_taken(const state_request *job, bool by_readers_too) {
    for (unsigned number = 0; number <= job->in->context->threads; number++) {
        const state_thread *thread = &job->in->threads[number];
        for (unsigned i = 0; i < thread->head.held_count; i++)
            if (is_this_lock(job, thread->held[i]) && (by_readers_too || !thread->held[i].shared))
                return true;
    }
    return job->before == CSET_SEALED;
}

bool must_wait(const state_request *job) {
    cset_action action = job->at->action;
    return (action == CSET_DO_LOCK || action == CSET_DO_LOCK_SHARED) &&
           is_taken(job, action == CSET_DO_LOCK);
}

lockset guards_held(const state_request *job, bool shared_too) {
    lockset guards = 0;
    for (unsigned i = 0; i < job->thread->head.held_count; i++) {
        held_lock lock = job->thread->held[i];
        if (lock.shared && !shared_too)
            continue;
        guards |= lock.node == job->node ? own_lock_guard(lock.word) : 0;
        guards |= lock.node == 1 ? root_lock_guard(lock.word) : 0;
    }
    return guards;
}

static bool is_storable(const state_request *job, cset_word value) {
    if (state_holds(job->in, value))
        return offset_at(value) <= CSET_TAG_BITS;
    if ((job->type->type & ~(unsigned)CSET_FIELD_FIXED) == CSET_FIELD_REFERENCE)
        return (uint64_t)value <= CSET_TAG_BITS;
    return is_recordable(value);
}

static void publish(search_state *self, cset_word word) {
    if (!is_address(word) || node_in(self, node_at(word))->flags & NODE_PUBLISHED)
        return;
    flat_node *node = change_node(self, node_at(word));
    node->flags |= NODE_PUBLISHED;
    for (uint32_t i = 0; i < node->word_count; i++)
        publish(self, node->words[i]);
}

static bool is_published(const state_request *job) {
    return node_in(job->in, job->node)->flags & NODE_PUBLISHED;
}

static bool store(state_request *job, cset_word value) {
    bool published = is_published(job);
    if (published && (job->type->type & CSET_FIELD_FIXED || job->at->action == CSET_DO_INIT))
        return false;
    if (value != job->before)
        change_node(job->in, job->node)->words[job->word] = value;
    if (!published)
        return true;
    keep_only(job->type, guards_held(job, false));
    job->in->effects.changed |= value != job->before;
    publish(job->in, value);
    return true;
}

static bool serve_data(state_request *job) {
    cset_action action = job->at->action;
    cset_word value = value_of(job->thread, job->at->value);
    cset_word expect = value_of(job->thread, job->at->expect);
    bool stores = action != CSET_DO_CAS || job->before == expect;
    if (action == CSET_DO_OR)
        value |= job->before;
    if (action == CSET_DO_ADD)
        value = (cset_word)((uint64_t)job->before + (uint64_t)value);
    job->answer = action == CSET_DO_CAS ? stores : action > CSET_DO_CAS ? job->before : 0;
    if (!is_storable(job, value) || (action == CSET_DO_CAS && !is_storable(job, expect)))
        return false;
    if (is_pooled(job->in) && action != CSET_DO_INIT &&
        !note_seen(job, stores ? value : 0, stores && action == CSET_DO_CAS))
        return false;
    return !stores || store(job, value);
}

static bool hold(state_request *job, bool shared) {
    state_thread *thread = job->thread;
    if (thread->head.held_count == MAX_HELD) {
        job->in->trouble = "a thread holds too many locks for an exhaustive search";
        return false;
    }
    thread->held[thread->head.held_count++] = (held_lock){job->node, job->word, shared};
    return true;
}

static bool let_go(state_request *job, bool shared) {
    state_thread *thread = job->thread;
    for (unsigned i = thread->head.held_count; i-- > 0;)
        if (is_this_lock(job, thread->held[i]) && thread->held[i].shared == shared) {
            for (thread->head.held_count--; i < thread->head.held_count; i++)
                thread->held[i] = thread->held[i + 1];
            return true;
        }
    return false;
}

static bool set_version(state_request *job, cset_word version) {
    job->in->effects.changed = true;
    if (job->type->type != CSET_FIELD_VERSION_LOCK)
        return true;
    if (job->in->context->wraps_versions && version != CSET_SEALED)
        version %= WRAPPED_VERSIONS;
    change_node(job->in, job->node)->words[job->word] = version;
    if (version <= job->in->context->top_version)
        return true;
    job->in->trouble = "a lock's version grows without end, in a loop that takes and releases it; "
                       "release it with REVERT where nothing was written";
    return false;
}

static bool try_lock(state_request *job) {
    cset_action action = job->at->action;
    bool validates = action == CSET_DO_TRYLOCK_AT || action == CSET_DO_SEAL;
    keep_only(job->type, 0);
    if (action == CSET_DO_UPGRADE && !let_go(job, true))
        return false;
    if (is_taken(job, true) || (validates && job->before != value_of(job->thread, job->at->expect)))
        return action != CSET_DO_UPGRADE || hold(job, true);
    job->answer = true;
    if (action == CSET_DO_SEAL)
        return set_version(job, CSET_SEALED);
    return hold(job, false) && set_version(job, job->before + 1);
}

bool serve_field(state_request *job) {
    cset_action action = job->at->action;
    job->answer = 0;
    if (is_forgotten(job->before) && !recall(job))
        return false;
    switch (action) {
    case CSET_DO_READ:
        if (job->type->type == CSET_FIELD_VERSION_LOCK)
            keep_only(job->type, 0);
        job->answer = job->before;
        return !is_pooled(job->in) || note_seen(job, job->before, false);
    case CSET_DO_LOCK:
    case CSET_DO_LOCK_SHARED:
        return hold(job, action == CSET_DO_LOCK_SHARED) && set_version(job, job->before + 1);
    case CSET_DO_UNLOCK:
    case CSET_DO_UNLOCK_SHARED:
        return let_go(job, action == CSET_DO_UNLOCK_SHARED) && set_version(job, job->before + 1);
    case CSET_DO_REVERT:
        return let_go(job, false) && set_version(job, job->before - 1);
    default:
        return action < CSET_DO_LOCK ? serve_data(job) : try_lock(job);
    }
}

/* What can no longer be read is cleared, so that it keeps no states apart. */
static void free_node(search_state *self, uint32_t number) {
    flat_node *node = change_node(self, number);
    node->flags |= NODE_FREED;
    if (node->flags & NODE_PUBLISHED) {
        self->effects.changed = true;
        if (!self->context->types.saw_free)
            self->context->types.saw_free = true;
    }
    if (is_pooled(self)) {
        pool_node(self, number);
        return;
    }
    for (uint32_t word = 0; word < node->word_count; word++)
        if (!(type_of_word(self->context->types.types[node->type], word)->type & CSET_FIELD_STABLE))
            node->words[word] = 0;
}

static bool serve_disposal(state_request *job) {
    cset_word address = value_of(job->thread, job->at->address);
    job->node = node_at(address);
    if (!state_holds(job->in, address) || offset_at(address) ||
        node_in(job->in, job->node)->flags & NODE_FREED)
        return false;
    if (job->at->action == CSET_DO_FREE)
        free_node(job->in, job->node);
    return true;
}

static bool serve_allocation(state_request *job) {
    const cset_layout *layout = job->at->layout;
    cset_word value = value_of(job->thread, job->at->value);
    bool keyed = job->at->action == CSET_DO_NEW_KEYED;
    uint64_t extra = keyed ? 0 : (uint64_t)value;
    uint64_t word_count = layout->size / sizeof(cset_word) + extra;
    if (extra > MAX_WORDS || word_count > MAX_WORDS || (keyed && !is_recordable(value)))
        return false;
    job->node = is_pooled(job->in) ? reuse_node(job->in, layout, word_count) : 0;
    if (!job->node && !(job->node = state_allocate(job->in, layout, word_count)))
        return false;
    node_in(job->in, job->node)->key = keyed ? value : 0;
    node_in(job->in, job->node)->flags = keyed ? NODE_KEYED : 0;
    job->answer = address_of(job->node);
    return true;
}

bool serve_other(state_request *job) {
    job->answer = job->node = 0;
    switch (job->at->action) {
    case CSET_DO_FREE:
    case CSET_DO_RETIRE:
        return serve_disposal(job);
    case CSET_DO_NEW:
    case CSET_DO_NEW_KEYED:
        return serve_allocation(job);
    case CSET_DO_MINE:
        job->answer = address_of(job->thread->head.own_node);
        return job->thread->head.own_node;
    case CSET_DO_HEIGHT:
        job->answer = setup_height(&job->in->context->start, job->at->value.rest);
        return true;
    case CSET_DO_RETURN:
        return (uint64_t)job->at->expect.rest < CSET_RESULT_INTEGER ||
               (job->at->expect.rest == CSET_RESULT_INTEGER &&
                is_recordable(value_of(job->thread, job->at->value)));
    default:
        return job->at->action != CSET_DO_CRASH;
    }
}
