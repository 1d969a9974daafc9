#include "explore/state/results.h"

#include "explore/scenario/outcome_list.h"
#include "explore/state/unpacked.h"

enum { LINK_EARLIER, LINK_KIND, LINK_NUMBER, LINK_WORDS };

void results_begin(search_state *self) {
    for (uint64_t thread = 0; thread < self->context->threads; thread++)
        self->threads[thread].head.results = pool_add(&self->context->parts, &thread, 1);
}

void results_add(search_state *self, unsigned thread) {
    thread_head *head = &self->threads[thread].head;
    uint64_t link[LINK_WORDS] = {head->results, self->result.kind, (uint64_t)self->result.number};
    head->results = pool_add(&self->context->parts, link, LINK_WORDS);
}

static uint64_t owner_of(const pool *parts, pool_id chain) {
    while (pool_count(parts, chain) == LINK_WORDS)
        chain = (pool_id)pool_words(parts, chain)[LINK_EARLIER];
    return pool_words(parts, chain)[0];
}

void results_collect(const search_state *self) {
    const search_context *context = self->context;
    pool_id chains[MAX_SEARCH_THREADS] = {0};
    size_t count = 0;
    for (unsigned place = 0; place < context->threads; place++) {
        pool_id chain = (pool_id)self->threads[place].head.results;
        chains[owner_of(&context->parts, chain)] = chain;
        count += context->plans.items[context->first_plans[place]].length;
    }
    result_row row = {allocate(count + 1, sizeof *row.items), count, count + 1};
    for (unsigned thread = context->threads; thread-- > 0;)
        for (pool_id chain = chains[thread]; pool_count(&context->parts, chain) == LINK_WORDS;) {
            const uint64_t *link = pool_words(&context->parts, chain);
            assert(count > 0);
            row.items[--count] = (cset_result){link[LINK_KIND], (int64_t)link[LINK_NUMBER]};
            chain = (pool_id)link[LINK_EARLIER];
        }
    assert(count == 0);
    outcome_list_add(context->outcomes, row);
}
