/* The hunts for starvation that a verdict on wait-freedom needs, from the fewest keys up. */
#include "explore/inquiry.h"
#include "explore/sweep/starvation.h"
#include "sp_audit/properties.h"

enum { STATES_PER_HUNT = 100000, STATES_PER_HUNT_AFTER_FAILURE = 10000 };

typedef struct {
    inquiry *of;
    bool whole_updates;
    property_set given_up;
} campaign;

static property_set still_open(const campaign *self) {
    return self->of->checks & WAIT_FREEDOMS & ~self->of->violated & ~self->given_up;
}

static uint64_t most_states(const inquiry *self) {
    if (self->violated & FAILURES)
        return STATES_PER_HUNT_AFTER_FAILURE;
    return self->states > STATES_PER_HUNT ? self->states : STATES_PER_HUNT;
}

/* Gives the properties for which some hunt did not see every state. */
static property_set hunt_each_operation(campaign *self, model *rules, const start_list *starts) {
    hunt_orders orders = {rules, &self->of->limits,   starts,
                          0,     self->whole_updates, most_states(self->of)};
    property_set undecided = 0;
    for (orders.victim = 0; orders.victim < rules->menu.count; orders.victim++) {
        property_set open =
            wait_freedoms_of(rules, rules->menu.items[orders.victim]) & still_open(self);
        if (!open)
            continue;
        clue found = {0};
        if (!budget_check(orders.limits, rules) || hunt_starvation(&orders, &found) != HUNT_SAW_ALL)
            undecided |= open;
        for (property_id id = 0; found.found && id < PROPERTY_COUNT; id++)
            if (has_property(open, id))
                try_clue(self->of, rules, starts, &found, id);
        clue_free(&found);
    }
    return undecided;
}

static void hunt_from_all_starts(campaign *self, model *rules, unsigned keys) {
    first_heights(&rules->start, keys, self->of->tallest);
    do {
        start_list starts;
        problem ignored;
        bool built = starts_find(&starts, rules, &self->of->limits,
                                 !self->of->options->given_initial, &ignored);
        self->given_up |= built ? hunt_each_operation(self, rules, &starts) : WAIT_FREEDOMS;
        starts_free(&starts);
    } while (still_open(self) && next_heights(&rules->start, keys, self->of->tallest));
}

static void hunt_on_keys(campaign *self, unsigned keys) {
    search_options pair = *self->of->options;
    pair.threads = 2;
    pair.operations = 1;
    pair.keys = keys;
    model rules;
    problem ignored;
    if (model_init(&rules, &pair, &ignored)) {
        add_rival(&rules);
        rules.fuses_reads = !(pair.without & REDUCE_READS);
        rules.code = automaton_new(&rules.start, false);
        hunt_from_all_starts(self, &rules, keys);
        if (automaton_doubted(rules.code, NULL) == DOUBT_UNRELIABLE) {
            automaton_doubted(rules.code, &self->of->result->cause);
            self->of->limits.ending = SEARCH_UNRELIABLE;
        }
    } else {
        self->given_up = WAIT_FREEDOMS;
    }
    model_free(&rules);
}

static property_set run_campaign(inquiry *self, bool whole_updates) {
    campaign job = {self, whole_updates, 0};
    for (unsigned keys = 1; keys <= self->options->keys && still_open(&job); keys++)
        hunt_on_keys(&job, keys);
    return job.given_up;
}

void look_for_starvation(inquiry *self) {
    run_campaign(self, true);
    self->may_starve = run_campaign(self, false);
}
