/* Works out the footprint of a move, request by request, while the state has `touches`. */
#ifndef EXPLORE_STATE_TRACING_H
#define EXPLORE_STATE_TRACING_H

#include "explore/state/serve.h"

static inline bool seeks_races_in_strides(const search_context *context) {
    return context->tracks_races && context->takes_strides &&
           context->watched & PROPERTY_BIT(DATA_RACE_FREEDOM);
}

/* Words count from the node's header, which stands for whether it is freed. */
static inline void trace_words(search_state *self, uint32_t node, uint32_t first, uint32_t end,
                               bool writes) {
    move_footprint *touches = self->touches;
    if (!(node_in(self, node)->flags & NODE_PUBLISHED))
        return;
    touches->writes |= writes;
    touches->touches_new |= node > self->loaded_nodes;
    for (uint32_t word = first; word < end && node <= self->loaded_nodes; word++) {
        word_set_add(&touches->touched, self->starts[node] + word);
        if (writes)
            word_set_add(&touches->written, self->starts[node] + word);
    }
}

/* The field must be located. */
static inline void trace_field(const state_request *job, bool writes) {
    uint32_t word = HEADER_WORDS + word_at(job->at->address.rest);
    trace_words(job->in, job->node, word, word + 1, writes);
}

/* A store that changes nothing is as good as a read, except to a monitor and in a data race. */
static inline void trace_served(const state_request *job, bool watched) {
    const action_traits *traits = traits_of(job->at->action);
    bool writes = job->at->action == CSET_DO_FREE;
    if (traits->target == CSET_ON_A_NODE) {
        uint32_t words = writes ? node_in(job->in, job->node)->word_count : 0;
        trace_words(job->in, job->node, 0, HEADER_WORDS + words, writes);
        return;
    }
    if (traits->target == CSET_ON_A_LOCK) {
        writes = traits->event != EV_TRYLOCK || job->answer;
        job->in->effects.edits += writes;
        job->in->effects.old_edits += writes;
    } else if (traits->target != CSET_ON_DATA) {
        return;
    } else if (traits->event != EV_READ) {
        writes = job->has_changed ||
                 (job->has_stored && (watched || seeks_races_in_strides(job->in->context)));
    }
    trace_field(job, writes);
    job->in->touches->synchronizes |= writes && traits->event != EV_WRITE;
}

#endif
