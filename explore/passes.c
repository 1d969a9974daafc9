/* The passes of a search. Each has the strongest reductions that its properties allow. */
#include <string.h>

#include "explore/inquiry.h"
#include "explore/scope.h"
#include "explore/sp/monitor.h"
#include "sp_audit/properties.h"

/* After a failure, the other verdicts are worth about a second, if they can be had at all. */
enum { STATES_AFTER_FAILURE = 1500000 };

static const monitor *const proximity = &sp_monitor;

typedef enum { SWEEP_GOES_ON, SWEEP_DONE, SWEEP_AGAIN, SWEEP_CUT } sweep_status;

static bool reduces(const inquiry *self, reduction which) {
    return !(self->options->without & which);
}

/* A cycle must tell threads apart, and a fused move hides the moment at which a lock is held. */
static void choose_reductions(inquiry *self) {
    model *rules = &self->rules;
    property_set progress = rules->watcher ? 0 : self->checks & PROGRESS_PROPERTIES;
    rules->sorts_twins = reduces(self, REDUCE_SYMMETRY) && !progress;
    rules->fuses_reads = reduces(self, REDUCE_READS);
    rules->fuses_locks =
        reduces(self, REDUCE_LOCKS) && !(progress & ~PROPERTY_BIT(LIVELOCK_FREEDOM));
}

static void take_clues(inquiry *self, const start_list *starts, layer_findings *found) {
    for (unsigned kind = 0; kind < CLUE_KINDS; kind++) {
        property_id id = kind == RUNAWAY ? MEMORY_SAFETY : kind;
        if (found->clues[kind].found && !has_property(self->violated, id) &&
            !try_clue(self, &self->rules, starts, &found->clues[kind], id) && kind != RUNAWAY)
            self->unconfirmed |= PROPERTY_BIT(id);
        clue_free(&found->clues[kind]);
    }
}

static bool has_seen_enough(inquiry *self, uint64_t states) {
    bool long_search = self->states + states > STATES_AFTER_FAILURE;
    self->stopped_at_failure = self->options->first_failure
                                   ? self->violated != 0
                                   : (long_search || self->trouble) && self->violated & FAILURES;
    return self->stopped_at_failure || (long_search && self->trouble);
}

static sweep_status after_layer(inquiry *self, const layer_findings *found, uint64_t states) {
    const automaton *code = self->rules.code;
    self->needs_one_job =
        self->jobs > 1 && (automaton_compared_stacks(code) || automaton_doubted(code, NULL));
    if (self->limits.ending || self->needs_one_job)
        return SWEEP_CUT;
    if (!self->trouble)
        self->trouble = found->trouble;
    bool revised = types_revise(&self->rules.types);
    if (found->traps) /* as grave as a deadlock, so it is reported even if it was not asked for */
        self->checks |= PROPERTY_BIT(LIVELOCK_FREEDOM);
    if (found->traps || (revised && (self->rules.fuses_reads || self->rules.fuses_locks)))
        return SWEEP_AGAIN;
    return has_seen_enough(self, states) ? SWEEP_CUT : SWEEP_GOES_ON;
}

static property_set sought_by_pass(const inquiry *self) {
    return self->rules.watcher ? self->checks & self->rules.watcher->judges
                               : self->checks & ~SP_PROPERTIES;
}

static sweep_status sweep_once(inquiry *self, const start_list *starts, double share) {
    choose_reductions(self);
    cell_orders orders = {.rules = &self->rules,
                          .limits = &self->limits,
                          .shard = self->splits ? self->options->shard - 1 : 0,
                          .shards = self->splits ? self->options->shards : 1,
                          .splits_early = self->options->operations > 1};
    layers *cells = layers_new(&orders, starts, self->jobs, share);
    sweep_status status = SWEEP_GOES_ON;
    uint64_t states = 0;
    while (status == SWEEP_GOES_ON) {
        self->rules.watched = sought_by_pass(self) & ~self->violated;
        orders.sought = self->rules.watched | PROPERTY_BIT(RUNAWAY);
        orders.endless = self->trouble;
        layer_findings found;
        if (!self->rules.watched || !layers_next(cells, &found)) {
            status = SWEEP_DONE;
            break;
        }
        states += found.states;
        take_clues(self, starts, &found);
        status = after_layer(self, &found, states);
    }
    property_set judged = status == SWEEP_AGAIN ? 0 : sought_by_pass(self);
    PROPERTY_EACH(id, judged)
        self->cases[id] += has_property(TRACE_PROPERTIES, id) ? layers_cases(cells, id) : states;
    self->states += judged ? states : 0;
    layers_free(cells);
    return status;
}

static bool is_bounded(const inquiry *self) {
    return !self->options->scene.programs.count;
}

static bool grows_starts(const inquiry *self) {
    return is_bounded(self) && !self->options->given_initial;
}

/* The runs of one shard stand for runs of others, so all shards must reduce alike. They get the
 * same assumptions from a sweep of two operations. */
static void agree_on_assumptions(inquiry *self) {
    model *rules = &self->rules;
    unsigned plans[MOST_SEARCH_THREADS];
    memcpy(plans, rules->first_plans, sizeof plans);
    for (unsigned thread = 0; thread < rules->threads; thread++) {
        unsigned *first = &rules->first_plans[thread];
        while (*first && (thread >= 2 || rules->plans.items[*first].length > 1))
            *first = rules->plans.items[*first].then;
    }
    rules->fuses_reads = rules->fuses_locks = rules->tracks_results = false;
    start_list starts;
    problem ignored;
    if (starts_find(&starts, rules, &self->limits, grows_starts(self), &ignored)) {
        cell_orders orders = {.rules = rules, .limits = &self->limits, .shards = 1};
        layers *cells = layers_new(&orders, &starts, self->jobs, 0);
        for (layer_findings found; layers_next(cells, &found);)
            orders.endless |= found.trouble != NULL;
        layers_free(cells);
    }
    starts_free(&starts);
    types_revise(&rules->types);
    memcpy(rules->first_plans, plans, sizeof plans);
    rules->tracks_results = self->options->outcome;
}

/* A shard that has to drop an assumption cannot know that the others did, so it does all. */
static sweep_status sweep_until_sound(inquiry *self, const start_list *starts, double share) {
    uint32_t done = self->limits.done;
    sweep_status status = SWEEP_AGAIN;
    for (self->splits = self->options->shards > 1; status == SWEEP_AGAIN; self->splits = false) {
        self->limits.done = done;
        self->limits.states = self->states;
        status = sweep_once(self, starts, share);
    }
    return status;
}

static bool run_pass(inquiry *self, double share, problem *why) {
    model *rules = &self->rules;
    if (rules->code)
        automaton_free(rules->code);
    rules->code = automaton_new(&rules->start, rules->watcher);
    share /= first_heights(&rules->start, self->options->keys, self->tallest);
    sweep_status status = SWEEP_DONE;
    bool built = true;
    do {
        if (self->options->shards > 1 && !rules->watcher)
            agree_on_assumptions(self);
        start_list starts;
        built = starts_find(&starts, rules, &self->limits, grows_starts(self), why);
        if (built)
            status = sweep_until_sound(self, &starts, share);
        starts_free(&starts);
    } while (built && status == SWEEP_DONE &&
             next_heights(&rules->start, self->options->keys, self->tallest));
    if (!self->limits.ending && !self->needs_one_job && !self->options->violations_only)
        automaton_cross_check(rules->code);
    self->needs_one_job |= self->jobs > 1 && automaton_doubted(rules->code, NULL);
    if (automaton_doubted(rules->code, NULL) == DOUBT_UNRELIABLE)
        self->limits.ending = SEARCH_UNRELIABLE;
    else if (built && status == SWEEP_DONE && !self->trouble)
        self->settled |= sought_by_pass(self);
    automaton_doubted(rules->code, &self->result->cause);
    return built;
}

static bool can_watch(const monitor *watcher, const setup *start) {
    void *scratch = watcher ? watcher->open(start) : NULL;
    if (scratch)
        watcher->close(scratch);
    return scratch;
}

static bool goes_on(inquiry *self) {
    return !self->limits.ending && !self->needs_one_job && !has_seen_enough(self, 0);
}

bool run_passes(inquiry *self, problem *why) {
    model *rules = &self->rules;
    const search_options *options = self->options;
    self->tallest = tallest_in(options);
    bool watches = self->checks & SP_PROPERTIES && can_watch(proximity, &rules->start);
    self->settled = watches ? 0 : SP_PROPERTIES;
    rules->tracks_history = has_property(self->checks, LINEARIZABILITY);
    rules->tracks_results = options->outcome;
    if (!run_pass(self, watches ? 0.3 : 1, why))
        return false;
    rules->may_cas = automaton_has(rules->code, CSET_DO_CAS) || options->shards > 1 ||
                     !has_property(self->settled & ~self->violated, MEMORY_SAFETY);
    self->has_rivals = is_bounded(self) && options->threads > 1;
    self->may_starve = self->has_rivals ? WAIT_FREEDOMS : 0;
    if (self->has_rivals && !options->violations_only && goes_on(self))
        look_for_starvation(self);
    if (!watches || !goes_on(self))
        return true;
    rules->watcher = proximity;
    rules->tracks_history = rules->tracks_results = false;
    return run_pass(self, 0.7, why);
}
