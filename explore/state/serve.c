#include "explore/state/serve.h"

#include <string.h>

#include "engine/semantics/block.h"
#include "explore/state/observed.h"

enum { WRAPPED_VERSIONS = 4 };

/* With RECLAIM_REUSE addresses come back. Freed nodes form a stack through their `key`, from the
 * root's. Notes hold what each thread last saw in a field, to know a CAS that falls for ABA. */

/* A note's value is the node seen; its tag says that it, or the field's node, was made anew since.
 */
enum { NOTE_SEEN = 63, REBORN = 1 };

static void pool_node(search_state *self, uint32_t node) {
    flat_node *root = change_node(self, 1);
    node_in(self, node)->key = is_address(root->key) ? root->key : 0;
    root->key = address_of(node);
}

static void make_anew(search_state *self, uint32_t number) {
    flat_node *node = change_node(self, number);
    memset(node->words, 0, node->word_count * sizeof(cset_word));
    node->marks = 0;
    ARRAY_EACH(seen, &self->notes[0])
        if (seen->key.kind == NOTE_SEEN && seen->value &&
            (seen->value == address_of(number) || seen->key.node == number)) {
            seen->value |= REBORN;
            change_note(self, seen->key);
        }
}

static uint32_t reuse_node(search_state *self, const cset_layout *layout, uint64_t word_count) {
    for (uint32_t above = 1; is_address(node_in(self, above)->key);) {
        uint32_t number = node_at(node_in(self, above)->key);
        const flat_node *node = node_in(self, number);
        if (self->context->types.types[node->type]->layout == layout &&
            node->word_count == word_count) {
            change_node(self, above)->key = node->key;
            make_anew(self, number);
            return number;
        }
        above = number;
    }
    return 0;
}

/* False if it is a CAS that falls for ABA. */
static bool note_seen(const state_request *job, cset_word value, bool swaps) {
    note_key key = {(uint8_t)(job->thread - job->in->threads + 1), NOTE_SEEN, (uint16_t)job->node,
                    job->word};
    if (swaps && is_address(job->before) &&
        state_note(job->in, key) == (address_of(node_at(job->before)) | REBORN))
        return false;
    state_set_note(job->in, key, is_address(value) ? address_of(node_at(value)) : 0);
    return true;
}

void serve_return(search_state *self, const state_thread *thread) {
    if (is_pooled(self))
        state_forget(self, (uint32_t)(thread - self->threads + 1), (uint64_t)1 << NOTE_SEEN);
}

static const cset_layout *layout_in(const search_state *self, const flat_node *node) {
    return self->context->types.types[node->type]->layout;
}

static bool is_plain(const state_request *job) {
    return job->in->is_plain;
}

bool refuse_request(const state_request *job, request_fault wrong) {
    if (unmodelled_part(wrong))
        job->in->cutoff = intern_format("%s: an operation %s", source_position(job->at->at),
                                        unmodelled_part(wrong));
    return false;
}

bool locate_any_field(state_request *job) {
    cset_word address = value_of(job->thread, job->at->address);
    job->node = 0;
    if (check_reference(address, job->in->node_count))
        return false;
    const flat_node *node = node_in(job->in, job->node = node_at(address));
    if (is_plain(job) ? check_block_offset(address, job->at->detail, layout_in(job->in, node))
                      : check_offset(address, node->word_count))
        return false;
    job->word = word_at(address);
    job->type = type_of_word(job->in->context->types.types[node->type], job->word);
    job->before = node->words[job->word];
    if (is_plain(job) && traits_of(job->at->action)->target == CSET_ON_A_LOCK) {
        job->word = offset_at(address) / sizeof(uint32_t);
        job->before = 0;
    }
    return !(node->flags & NODE_FREED) ||
           !check_lifetime(job->type->type, true, is_pooled(job->in));
}

static bool is_this_lock(const state_request *job, held_lock lock) {
    return lock.node == job->node && lock.word == job->word;
}

static lock_holders holders_of(const state_request *job) {
    lock_holders holders = {0};
    if (node_in(job->in, job->node)->flags & NODE_LEFT_LOCKED)
        count_holder(&holders,
                     (lock_hold)state_note(
                         job->in, (note_key){0, NOTE_LEFT_LOCKED, (uint16_t)job->node, job->word}),
                     false);
    for (unsigned number = 0; number <= job->in->context->threads; number++) {
        const state_thread *thread = &job->in->threads[number];
        for (unsigned i = 0; i < thread->head.held_count; i++)
            if (is_this_lock(job, thread->held[i]))
                count_holder(&holders, thread->held[i].shared ? HOLD_SHARED : HOLD_EXCLUSIVE,
                             thread == job->thread);
    }
    return holders;
}

bool must_wait(const state_request *job) {
    return may_wait(job->at->action) &&
           is_lock_busy(traits_of(job->at->action),
                        &(field_state){.word = job->before, .holders = holders_of(job)});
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

void state_publish(search_state *self, cset_word word) {
    if (!is_address(word) || node_in(self, node_at(word))->flags & NODE_PUBLISHED)
        return;
    flat_node *node = change_node(self, node_at(word));
    node->flags |= NODE_PUBLISHED;
    for (uint32_t i = 0; i < node->word_count; i++)
        state_publish(self, node->words[i]);
}

static bool serve_data(state_request *job) {
    const action_traits *traits = traits_of(job->at->action);
    cset_request request = request_of(job);
    field_state at = {job->type->type, job->before,
                      node_in(job->in, job->node)->flags & NODE_PUBLISHED,
                      .node_count = job->in->node_count};
    access_effect effect = data_effect(&request, &at);
    job->answer = effect.answer;
    if (effect.fault ||
        (is_pooled(job->in) && !traits->only_private &&
         !note_seen(job, seen_by(request.action, &effect), traits->compares && effect.changes)))
        return false;
    if (at.type == CSET_FIELD_VERSION_LOCK) {
        keep_only(job->type, 0);
        job->in->effects.saw_version = true;
    }
    job->has_stored = effect.changes;
    if ((job->has_changed = effect.after != job->before))
        change_node(job->in, job->node)->words[job->word] = effect.after;
    if (effect.changes && at.published) {
        keep_only(job->type, guards_held(job, false));
        job->in->effects.changed |= effect.after != job->before;
        state_publish(job->in, effect.after);
    } else if (effect.changes && stores_in_public(job->in->context->start.reclaim, &request)) {
        state_publish(job->in, effect.after);
    }
    return true;
}

static bool hold(state_request *job, bool shared) {
    state_thread *thread = job->thread;
    if (thread->head.held_count == MAX_HELD) {
        job->in->cutoff = "a thread holds too many locks for an exhaustive search";
        return false;
    }
    thread->held[thread->head.held_count++] = (held_lock){job->node, job->word, shared};
    return true;
}

static void let_go(state_request *job, bool shared) {
    state_thread *thread = job->thread;
    unsigned i = thread->head.held_count - 1U;
    while (!is_this_lock(job, thread->held[i]) || thread->held[i].shared != shared)
        i--;
    for (thread->head.held_count--; i < thread->head.held_count; i++)
        thread->held[i] = thread->held[i + 1];
}

static bool set_version(state_request *job, cset_word version) {
    if (job->in->context->wraps_versions && version >= WRAPPED_VERSIONS) {
        version %= WRAPPED_VERSIONS;
        job->in->effects.wrapped_version = true;
    }
    change_node(job->in, job->node)->words[job->word] = version;
    if (version <= job->in->context->top_version)
        return true;
    job->in->cutoff = "a lock's version grows without end, in a loop that takes and releases it; "
                      "release it with REVERT where nothing was written";
    return false;
}

static bool serve_lock(state_request *job) {
    cset_request request = request_of(job);
    access_effect effect = lock_effect(
        &request, &(field_state){job->type->type, job->before, .holders = holders_of(job)});
    if (traits_of(request.action)->event == EV_TRYLOCK)
        keep_only(job->type, 0);
    if (effect.fault)
        return false;
    job->answer = effect.answer;
    job->in->effects.changed |= effect.changes;
    job->in->effects.saw_version |= traits_of(request.action)->compares;
    if (effect.gives_up)
        let_go(job, effect.gives_up == HOLD_SHARED);
    /* A sealed lock's version says that it is taken. Who sealed it would only keep states apart. */
    if (effect.takes && effect.after != CSET_SEALED && !hold(job, effect.takes == HOLD_SHARED))
        return false;
    return effect.after == job->before || set_version(job, effect.after);
}

/* For a request to a forgotten field. False if it needs what was there. */
static bool recall(state_request *job) {
    if (traits_of(job->at->action)->event == EV_WRITE && !is_plain(job))
        return true;
    search_context *context = job->in->context;
    if (job->before == BEYOND_HORIZON) {
        context->met_horizon = true;
    } else {
        job->type->is_read[job->before - FORGOTTEN] = true;
        context->forgot_too_much = true;
    }
    job->in->cutoff = "";
    return false;
}

static block_effect effect_on_block(const state_request *job) {
    cset_request request = request_of(job);
    const flat_node *block = node_in(job->in, job->node);
    return block_access(&request, layout_in(job->in, block), block->words, job->in->node_count);
}

/* Whether the lock is held then matters, so its steps do not commute. */
static bool resets_held_lock(const state_request *job) {
    cset_request request = request_of(job);
    if (!initializes_lock(&request))
        return false;
    if (node_in(job->in, job->node)->flags & NODE_PUBLISHED)
        keep_only(job->type, 0);
    state_request lock = *job;
    lock.word = offset_at(request.address) / sizeof(uint32_t);
    lock_holders holders = holders_of(&lock);
    return holders.has_writer || holders.readers;
}

static bool serve_block(state_request *job) {
    const action_traits *traits = traits_of(job->at->action);
    block_effect effect = effect_on_block(job);
    if (effect.word.fault)
        return refuse_request(job, effect.word.fault);
    if (traits->target == CSET_ON_A_LOCK) {
        if (traits->takes == HOLD_SHARED) /* no type says that this lock admits readers */
            keep_only(job->type, 0);
        return serve_lock(job);
    }
    if (resets_held_lock(job))
        return false;
    job->answer = effect.word.answer;
    job->has_stored = effect.word.changes;
    job->has_changed = false;
    if (is_pooled(job->in) && !note_seen(job, seen_by(job->at->action, &effect.word),
                                         traits->compares && job->has_stored))
        return false;
    if (!job->has_stored)
        return true;
    flat_node *block = node_in(job->in, job->node);
    job->has_changed = block->words[job->word] != effect.word.after ||
                       block->words[effect.flags_at] != effect.flags;
    if (job->has_changed)
        change_node(job->in, job->node);
    block->words[job->word] = effect.word.after;
    block->words[effect.flags_at] = effect.flags;
    if (block->flags & NODE_PUBLISHED) {
        keep_only(job->type, guards_held(job, false));
        job->in->effects.changed |= effect.found != effect.left;
        state_publish(job->in, effect.word.after);
    }
    return true;
}

bool races_with_pending(const state_request *job) {
    if (traits_of(job->at->action)->target != CSET_ON_DATA)
        return false;
    uint32_t offset = offset_at(value_of(job->thread, job->at->address));
    for (unsigned number = 0; number < job->in->context->threads; number++) {
        state_request other = {job->in, &job->in->threads[number],
                               .at = job->in->threads[number].head.at};
        if (other.thread != job->thread && other.at &&
            traits_of(other.at->action)->target == CSET_ON_DATA && locate_field(&other) &&
            other.node == job->node &&
            may_race(job->at->detail, offset, other.at->detail,
                     offset_at(value_of(other.thread, other.at->address))) &&
            (job->has_stored || effect_on_block(&other).word.changes))
            return true;
    }
    return false;
}

bool serve_field(state_request *job) {
    if (is_forgotten(job->before) && !recall(job))
        return false;
    if (is_plain(job))
        return serve_block(job);
    return traits_of(job->at->action)->target == CSET_ON_A_LOCK ? serve_lock(job) : serve_data(job);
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
    if (!names_node(address, job->in->node_count) ||
        node_in(job->in, job->node)->flags & NODE_FREED)
        return false;
    if (job->at->action == CSET_DO_SIZE)
        job->answer = block_bytes(layout_in(job->in, node_in(job->in, job->node)));
    if (job->at->action == CSET_DO_FREE)
        free_node(job->in, job->node);
    return true;
}

static bool serve_allocation(state_request *job, cset_request request) {
    const cset_layout *layout = request.detail;
    uint32_t word_count = 0;
    request_fault wrong = is_plain(job) ? check_block_allocation(&request, &layout, &word_count)
                                        : check_allocation(&request, &word_count);
    if (wrong)
        return job->at && refuse_request(job, wrong);
    job->node = is_pooled(job->in) && job->at ? reuse_node(job->in, layout, word_count) : 0;
    if (!job->node && !(job->node = state_allocate(job->in, layout, word_count)))
        return false;
    bool keyed = request.action == CSET_DO_NEW_KEYED;
    node_in(job->in, job->node)->key = keyed ? request.value : 0;
    node_in(job->in, job->node)->flags = keyed ? NODE_KEYED : 0;
    if (is_plain(job) && request.expect)
        block_define(layout, node_in(job->in, job->node)->words);
    job->answer = address_of(job->node);
    return true;
}

uint32_t allocate_own(search_state *self, const cset_layout *layout) {
    state_request job = {.in = self};
    serve_allocation(&job, is_plain(&job) ? own_block_request(layout)
                                          : (cset_request){CSET_DO_NEW, .detail = layout});
    return job.node;
}

bool serve_other(state_request *job) {
    cset_action action = job->at->action;
    job->answer = job->node = 0;
    if (traits_of(action)->target == CSET_ON_A_NODE)
        return serve_disposal(job);
    if (traits_of(action)->target == CSET_ALLOCATES)
        return serve_allocation(job, request_of(job));
    if (action == CSET_DO_THREAD_ID)
        job->answer = job->thread->head.id;
    if (action == CSET_DO_UNMODELLED)
        job->in->cutoff = job->at->detail;
    if (action == CSET_DO_HEIGHT)
        job->answer = setup_height(&job->in->context->start, job->at->value.rest);
    if (action != CSET_DO_MINE)
        return action != CSET_DO_CRASH && action != CSET_DO_UNMODELLED;
    job->answer = address_of(job->thread->head.own_node);
    return job->thread->head.own_node;
}
