/* The hunts for starvation that a verdict on wait-freedom needs, from the fewest keys up. */
#include "explore/liveness/starvation.h"
#include "explore/search/run.h"
#include "report/properties.h"

enum { STATES_PER_HUNT = 100000, STATES_PER_HUNT_AFTER_FAILURE = 10000 };

typedef struct {
    search_run *of;
    bool whole_updates;
    property_set given_up;
} campaign;

static property_set still_open(const campaign *self) {
    return self->of->checks & WAIT_FREEDOMS & ~self->of->violated & ~self->given_up;
}

static uint64_t most_states(const search_run *self) {
    if (self->violated & FAILURES)
        return STATES_PER_HUNT_AFTER_FAILURE;
    return self->states > STATES_PER_HUNT ? self->states : STATES_PER_HUNT;
}

/* Gives the properties for which some hunt did not see every state. */
static property_set hunt_each_operation(campaign *self, search_context *context,
                                        const start_list *starts) {
    hunt_orders orders = {context, &self->of->limits,   starts,
                          0,       self->whole_updates, most_states(self->of)};
    property_set undecided = 0;
    for (orders.victim = 0; orders.victim < context->menu.count; orders.victim++) {
        property_set open =
            wait_freedoms_of(context, context->menu.items[orders.victim]) & still_open(self);
        if (!open)
            continue;
        candidate found = {0};
        if (!budget_check(orders.limits, context) ||
            hunt_starvation(&orders, &found) != HUNT_SAW_ALL)
            undecided |= open;
        for (property_id id = 0; found.found && id < PROPERTY_COUNT; id++)
            if (has_property(open, id))
                try_candidate(self->of, context, starts, &found, id);
        candidate_free(&found);
    }
    return undecided;
}

static void hunt_from_all_starts(campaign *self, search_context *context, unsigned keys) {
    first_heights(&context->start, keys, self->of->tallest);
    do {
        start_list starts;
        problem ignored;
        bool built = starts_find(&starts, context, &self->of->limits,
                                 !self->of->options->given_initial, &ignored);
        self->given_up |= built ? hunt_each_operation(self, context, &starts) : WAIT_FREEDOMS;
        starts_free(&starts);
    } while (still_open(self) && next_heights(&context->start, keys, self->of->tallest));
}

static void hunt_on_keys(campaign *self, unsigned keys) {
    search_options pair = *self->of->options;
    pair.threads = 2;
    pair.operations = 1;
    pair.keys = keys;
    search_context context;
    problem ignored;
    if (search_context_init(&context, &pair, &ignored)) {
        add_rival(&context);
        context.coalesces_reads = !(pair.without & REDUCE_READS);
        context.code = automaton_new(&context.start, false);
        hunt_from_all_starts(self, &context, keys);
        if (automaton_error(context.code, NULL) == LEARNING_UNRELIABLE) {
            automaton_error(context.code, &self->of->result->cause);
            self->of->limits.ending = SEARCH_UNRELIABLE;
        }
    } else {
        self->given_up = WAIT_FREEDOMS;
    }
    search_context_free(&context);
}

static property_set run_campaign(search_run *self, bool whole_updates) {
    campaign job = {self, whole_updates, 0};
    for (unsigned keys = 1; keys <= self->options->keys && still_open(&job); keys++)
        hunt_on_keys(&job, keys);
    return job.given_up;
}

void look_for_starvation(search_run *self) {
    run_campaign(self, true);
    self->may_starve = run_campaign(self, false);
}
