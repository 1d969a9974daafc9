/* The search's store. It carries out on an unpacked state the effects that
 * engine/semantics/access.h works out, as engine/sim/memory.h does on the machine. It never says
 * what a fault was: the machine does, when it plays the counterexample. */
#ifndef EXPLORE_STATE_SERVE_H
#define EXPLORE_STATE_SERVE_H

#include "explore/state/unpacked.h"

/* One request on its way to an answer. */
typedef struct {
    search_state *in;
    state_thread *thread;
    const position *at;
    uint32_t node, word;
    word_type *type;
    cset_word before, answer;
    bool has_stored, has_changed; /* of data */
} state_request;

/* What the thread asks for, with its registers filled in. */
static inline cset_request request_of(const state_request *job) {
    const position *at = job->at;
    return (cset_request){at->action,
                          at->reclaim,
                          at->at,
                          value_of(job->thread, at->address),
                          value_of(job->thread, at->value),
                          value_of(job->thread, at->expect),
                          at->detail};
}

bool locate_any_field(state_request *job);

/* Finds the field that the request is for. False if there is none, or it may not be used. Most
 * are for a word of a live node that a register holds. */
static inline bool locate_field(state_request *job) {
    operand address = job->at->address;
    if (!address.base || job->in->is_plain || address.rest % sizeof(cset_word))
        return locate_any_field(job);
    const flat_node *node = node_in(job->in, job->node = job->thread->registers[address.base]);
    job->word = word_at(address.rest);
    if (job->word >= node->word_count || node->flags & NODE_FREED)
        return locate_any_field(job);
    job->type = type_of_word(job->in->context->types.types[node->type], job->word);
    job->before = node->words[job->word];
    return true;
}

/* Serves a located read that leaves nothing to note. False for any other request. */
static inline bool serve_simple_read(state_request *job) {
    if (job->at->action != CSET_DO_READ || job->at->detail || job->in->is_plain ||
        is_pooled(job->in) || job->type->type == CSET_FIELD_VERSION_LOCK ||
        is_forgotten(job->before))
        return false;
    job->answer = job->before;
    job->has_stored = job->has_changed = false;
    return true;
}

/* These three need the field located. The last is false on a fault, or with the state's cutoff. */
bool must_wait(const state_request *job);
/* The locks that the thread holds, as guards of a field of the node. */
lockset guards_held(const state_request *job, bool shared_too);
bool serve_field(state_request *job);
/* Whether the access that was just served races with one that another thread is about to make. */
bool races_with_pending(const state_request *job);

/* False. What is not modelled cuts the search off, and is no fault. */
bool refuse_request(const state_request *job, request_fault wrong);
/* Marks what the word refers to as published, and all that can be reached from there. */
void state_publish(search_state *self, cset_word word);

/* Any request that is not for a field, but for the return. */
bool serve_other(state_request *job);
/* The block of a thread's own variables, or its node; 0 with the state's cutoff. */
uint32_t allocate_own(search_state *self, const cset_layout *layout);
/* Drops what the store has noted of a thread's operation. */
void serve_return(search_state *self, const state_thread *thread);

#endif
