/* The passes of a search. Each has the strongest reductions that its properties allow. */
#include <string.h>

#include "explore/monitors/monitor.h"
#include "explore/scenario/scope.h"
#include "explore/search/run.h"
#include "report/properties.h"

/* After a failure, the other verdicts are worth about a second, if they can be had at all. */
enum { STATES_AFTER_FAILURE = 1500000 };

static const monitor *const proximity = &sp_monitor;

typedef enum { SWEEP_GOES_ON, SWEEP_DONE, SWEEP_AGAIN, SWEEP_CUT } sweep_status;

static bool reduces(const search_run *self, reduction which) {
    return !(self->options->without & which);
}

/* A cycle must tell threads apart, and a fused move hides the moment at which a lock is held. */
static void choose_reductions(search_run *self) {
    search_context *context = &self->context;
    property_set progress = context->watcher ? 0 : self->checks & PROGRESS_PROPERTIES;
    context->sorts_symmetric = reduces(self, REDUCE_SYMMETRY) && !progress;
    context->coalesces_reads = reduces(self, REDUCE_READS);
    context->coalesces_locks =
        reduces(self, REDUCE_LOCKS) && !(progress & ~PROPERTY_BIT(LIVELOCK_FREEDOM));
}

static void take_candidates(search_run *self, const start_list *starts, layer_findings *found) {
    for (unsigned kind = 0; kind < CANDIDATE_KINDS; kind++) {
        property_id id = kind == RUNAWAY ? MEMORY_SAFETY : kind;
        if (found->candidates[kind].found && !has_property(self->violated, id) &&
            !try_candidate(self, &self->context, starts, &found->candidates[kind], id) &&
            kind != RUNAWAY)
            self->unconfirmed |= PROPERTY_BIT(id);
        candidate_free(&found->candidates[kind]);
    }
}

static bool has_seen_enough(search_run *self, uint64_t states) {
    bool long_search = self->states + states > STATES_AFTER_FAILURE;
    self->stopped_at_failure = self->options->first_failure
                                   ? self->violated != 0
                                   : (long_search || self->trouble) && self->violated & FAILURES;
    return self->stopped_at_failure || (long_search && self->trouble);
}

static sweep_status after_layer(search_run *self, const layer_findings *found, uint64_t states) {
    const automaton *code = self->context.code;
    self->needs_one_job =
        self->jobs > 1 && (automaton_compared_stacks(code) || automaton_error(code, NULL));
    if (self->limits.ending || self->needs_one_job)
        return SWEEP_CUT;
    if (!self->trouble)
        self->trouble = found->trouble;
    bool revised = types_revise(&self->context.types);
    if (found->traps) /* as grave as a deadlock, so it is reported even if it was not asked for */
        self->checks |= PROPERTY_BIT(LIVELOCK_FREEDOM);
    if (found->traps ||
        (revised && (self->context.coalesces_reads || self->context.coalesces_locks)))
        return SWEEP_AGAIN;
    return has_seen_enough(self, states) ? SWEEP_CUT : SWEEP_GOES_ON;
}

static property_set sought_by_pass(const search_run *self) {
    return self->context.watcher ? self->checks & self->context.watcher->judges
                                 : self->checks & ~SP_PROPERTIES;
}

static sweep_status sweep_once(search_run *self, const start_list *starts, double share) {
    choose_reductions(self);
    partition_orders orders = {.context = &self->context,
                               .limits = &self->limits,
                               .shard = self->splits ? self->options->shard - 1 : 0,
                               .shards = self->splits ? self->options->shards : 1,
                               .splits_early = self->options->operations > 1};
    layers *partitions = layers_new(&orders, starts, self->jobs, share);
    sweep_status status = SWEEP_GOES_ON;
    uint64_t states = 0;
    while (status == SWEEP_GOES_ON) {
        self->context.watched = sought_by_pass(self) & ~self->violated;
        orders.sought = self->context.watched | PROPERTY_BIT(RUNAWAY);
        orders.endless = self->trouble;
        layer_findings found;
        if (!self->context.watched || !layers_next(partitions, &found)) {
            status = SWEEP_DONE;
            break;
        }
        states += found.states;
        take_candidates(self, starts, &found);
        status = after_layer(self, &found, states);
    }
    property_set judged = status == SWEEP_AGAIN ? 0 : sought_by_pass(self);
    PROPERTY_EACH(id, judged)
        self->cases[id] +=
            has_property(TRACE_PROPERTIES, id) ? layers_cases(partitions, id) : states;
    self->states += judged ? states : 0;
    layers_free(partitions);
    return status;
}

static bool is_bounded(const search_run *self) {
    return !self->options->scene.programs.count;
}

static bool grows_starts(const search_run *self) {
    return is_bounded(self) && !self->options->given_initial;
}

/* The runs of one shard stand for runs of others, so all shards must reduce alike. They get the
 * same assumptions from a sweep of two operations. */
static void agree_on_assumptions(search_run *self) {
    search_context *context = &self->context;
    unsigned plans[MAX_SEARCH_THREADS];
    memcpy(plans, context->first_plans, sizeof plans);
    for (unsigned thread = 0; thread < context->threads; thread++) {
        unsigned *first = &context->first_plans[thread];
        while (*first && (thread >= 2 || context->plans.items[*first].length > 1))
            *first = context->plans.items[*first].then;
    }
    context->coalesces_reads = context->coalesces_locks = context->tracks_results = false;
    start_list starts;
    problem ignored;
    if (starts_find(&starts, context, &self->limits, grows_starts(self), &ignored)) {
        partition_orders orders = {.context = context, .limits = &self->limits, .shards = 1};
        layers *partitions = layers_new(&orders, &starts, self->jobs, 0);
        for (layer_findings found; layers_next(partitions, &found);)
            orders.endless |= found.trouble != NULL;
        layers_free(partitions);
    }
    starts_free(&starts);
    types_revise(&context->types);
    memcpy(context->first_plans, plans, sizeof plans);
    context->tracks_results = self->options->outcome;
}

/* A shard that has to drop an assumption cannot know that the others did, so it does all. */
static sweep_status sweep_until_sound(search_run *self, const start_list *starts, double share) {
    uint32_t done = self->limits.done;
    sweep_status status = SWEEP_AGAIN;
    for (self->splits = self->options->shards > 1; status == SWEEP_AGAIN; self->splits = false) {
        self->limits.done = done;
        self->limits.states = self->states;
        status = sweep_once(self, starts, share);
    }
    return status;
}

static bool run_pass(search_run *self, double share, problem *why) {
    search_context *context = &self->context;
    if (context->code)
        automaton_free(context->code);
    context->code = automaton_new(&context->start, context->watcher);
    share /= first_heights(&context->start, self->options->keys, self->tallest);
    sweep_status status = SWEEP_DONE;
    bool built = true;
    do {
        if (self->options->shards > 1 && !context->watcher)
            agree_on_assumptions(self);
        start_list starts;
        built = starts_find(&starts, context, &self->limits, grows_starts(self), why);
        if (built)
            status = sweep_until_sound(self, &starts, share);
        starts_free(&starts);
    } while (built && status == SWEEP_DONE &&
             next_heights(&context->start, self->options->keys, self->tallest));
    if (!self->limits.ending && !self->needs_one_job && !self->options->violations_only)
        automaton_cross_check(context->code);
    self->needs_one_job |= self->jobs > 1 && automaton_error(context->code, NULL);
    if (automaton_error(context->code, NULL) == LEARNING_UNRELIABLE)
        self->limits.ending = SEARCH_UNRELIABLE;
    else if (built && status == SWEEP_DONE && !self->trouble)
        self->settled |= sought_by_pass(self);
    automaton_error(context->code, &self->result->cause);
    return built;
}

static bool can_watch(const monitor *watcher, const setup *start) {
    void *scratch = watcher ? watcher->open(start) : NULL;
    if (scratch)
        watcher->close(scratch);
    return scratch;
}

static bool goes_on(search_run *self) {
    return !self->limits.ending && !self->needs_one_job && !has_seen_enough(self, 0);
}

bool run_passes(search_run *self, problem *why) {
    search_context *context = &self->context;
    const search_options *options = self->options;
    self->tallest = tallest_in(options);
    bool watches = self->checks & SP_PROPERTIES && can_watch(proximity, &context->start);
    self->settled = watches ? 0 : SP_PROPERTIES;
    context->tracks_history = has_property(self->checks, LINEARIZABILITY);
    context->tracks_results = options->outcome;
    if (!run_pass(self, watches ? 0.3 : 1, why))
        return false;
    context->may_cas = automaton_has(context->code, CSET_DO_CAS) || options->shards > 1 ||
                       !has_property(self->settled & ~self->violated, MEMORY_SAFETY);
    self->has_rivals = is_bounded(self) && options->threads > 1;
    self->may_starve = self->has_rivals ? WAIT_FREEDOMS : 0;
    if (self->has_rivals && !options->violations_only && goes_on(self))
        look_for_starvation(self);
    if (!watches || !goes_on(self))
        return true;
    context->watcher = proximity;
    context->tracks_history = context->tracks_results = false;
    return run_pass(self, 0.7, why);
}
