/* A search run: the passes over the state space, and the verdicts that may be drawn from them.
 *
 * A pass is a breadth-first search of all states (bfs/layers.h), with the strongest reductions
 * that its properties allow. The first judges linearizability, safety and progress. The
 * starvation search follows it. A last pass carries the monitor of SP1-SP10, whose notes
 * multiply the states.
 *
 * The reductions are optimistic. A read of a field is coalesced with the step before it for as
 * long as nobody has been seen to write that field, and symmetric threads are sorted until a
 * livelock turns up that needs them told apart. After each layer the assumptions are checked,
 * and if one has fallen the pass starts again without it. The first access that breaks an
 * assumption is always reached, since all before it keep them.
 *
 * A pass takes strides (state/stride.h), which show that operations end but not how they fail to.
 * So where an operation locks or spins, a pass of single moves steps in for just the properties in
 * doubt, and ends as soon as it has found them violated. If strides meet a cycle that may be fair,
 * a deadlock or a cutoff, the pass starts again with single moves.
 *
 * It also starts again if subsumption (state/subsumption.h) might hide a deadlock, or a monitor's
 * overestimate gives a false alarm. What a scheme's contract has proved (contract.h) is not sought.
 *
 * Two rules make the verdicts sound. `violated` needs a candidate counterexample that the
 * machine has borne out. `held` needs the property to be settled: some pass has looked for it in
 * every state, with no cutoff and no limit met. All else is `unknown`, with the reason. If the
 * search and the machine are ever seen to differ, nothing is settled. */
#include "explore/search/search.h"

#include <assert.h>
#include <string.h>

#include "base/parallel.h"
#include "engine/object_programs.h"
#include "explore/bfs/layers.h"
#include "explore/liveness/cycles.h"
#include "explore/liveness/starvation.h"
#include "explore/liveness/suspects.h"
#include "explore/monitors/sp/monitor.h"
#include "explore/scenario/scope.h"
#include "explore/search/conformance.h"
#include "explore/search/contract.h"
#include "explore/search/executions.h"
#include "report/properties.h"
#include "report/status.h"
#include "spec/spec.h"

/* After a failure, the other verdicts are worth about a second, if they can be had at all. */
enum { STATES_AFTER_FAILURE = 1500000 };
enum { STARVATION_STATES = 100000, STARVATION_STATES_AFTER_FAILURE = 10000 };
enum { MAX_JOBS = 1024 };
enum { FEW_STATES = 20000 }; /* in strides; single moves take a fraction of a second as far */
/* The steps that a pass spends on checking its model against the machine. */
enum { FEWEST_CHECKED_STEPS = 8000, STATES_PER_CHECKED_STEP = 32 };

/* Each has a pass of its own, so that their states add up and do not multiply. */
static const monitor *const monitors[] = {&sp_monitor};

typedef struct {
    const search_options *options;
    search_result *result;
    const contract_proof *proof;
    search_context context;
    budget limits;
    unsigned jobs;
    property_set checks, violated;
    property_set monitored;    /* those that some monitor judges */
    property_set settled;      /* a pass has looked at every state for these */
    property_set unconfirmed;  /* the machine did not bear out a candidate for these */
    property_set false_alarms; /* nor for these, which a monitor had overestimated */
    property_set may_starve;   /* wait-freedoms for which starvation was not ruled out */
    property_set suspects;     /* while single moves step in for strides: what they are to decide */
    bool needs_single_moves;
    bool may_deadlock;  /* so it matters which threads have finished */
    unsigned revisions; /* of the assumptions */
    uint64_t states;
    uint64_t cases[PROPERTY_COUNT];
    const char *cutoff; /* why the states do not end */
    bool splits;        /* the pass does only its shard */
    bool stands_alone;  /* this shard may have stopped reducing as the others do */
    bool has_rivals;    /* the bounds leave room for one that runs updates without limit */
    bool stopped_at_failure;
    problem mismatch; /* the first difference between the search and the machine, or empty */
    /* What the automaton has met depends on the order of learning, so only one job gives a report
     * that is the same every time. */
    bool needs_one_job;
} search_run;

typedef enum { PASS_GOES_ON, PASS_DONE, PASS_AGAIN, PASS_CUT } pass_status;

static bool reduces(const search_run *self, reduction which) {
    return !(self->options->without & which);
}

/* A cycle must tell threads apart, and coalescing hides the moment at which a lock is held. */
static void choose_reductions(search_run *self) {
    search_context *context = &self->context;
    context->takes_strides = reduces(self, REDUCE_ORDER) && !self->needs_single_moves &&
                             !self->suspects && !self->cutoff &&
                             context->start.reclaim != RECLAIM_REUSE && !is_weak(context);
    property_set progress =
        context->watcher || context->takes_strides ? 0 : self->checks & PROGRESS_PROPERTIES;
    context->sorts_symmetric = reduces(self, REDUCE_SYMMETRY) && !progress;
    bool overestimates = reduces(self, REDUCE_NOTES) && context->watcher && !self->suspects &&
                         self->options->shards < 2;
    context->overestimated =
        overestimates ? context->watcher->overestimates & ~self->false_alarms : 0;
    context->memoizes = reduces(self, REDUCE_REPEATS);
    context->coalesces_reads = reduces(self, REDUCE_READS);
    context->omits_unused = reduces(self, REDUCE_WEAK) && is_weak(context);
    context->moves_weak_accesses = context->omits_unused && !progress && !context->weak_budget;
    context->coalesces_locks =
        reduces(self, REDUCE_LOCKS) && !(progress & ~PROPERTY_BIT(LIVELOCK_FREEDOM));
}

static bool is_bounded(const search_run *self) {
    return !self->options->scene.programs.count;
}

/* Single moves that judge progress need each partition's whole graph. */
static bool can_subsume(const search_run *self) {
    const search_context *context = &self->context;
    const cset_algorithm *algorithm = context->start.algorithm;
    return reduces(self, REDUCE_WORK) && is_bounded(self) && self->options->operations > 1 &&
           has_contents(algorithm) && !has_program_rules(algorithm) && !context->tracks_results &&
           !is_weak(context) &&
           (context->watcher || (context->takes_strides && !self->may_deadlock));
}

/* The SP monitor may see more than the auditor, which says nothing against the model. */
static void note_unconfirmed(search_run *self, property_id id) {
    self->unconfirmed |= PROPERTY_BIT(id);
    if (!self->mismatch.message[0] && !has_property(SP_PROPERTIES, id) &&
        !(id == LINEARIZABILITY && self->context.unjudged))
        problem_set(&self->mismatch,
                    "it found a violation of %s, but that run did not show it when it was played "
                    "again",
                    property_of(id)->name);
}

/* The contents are read by a new thread. If thread A's searches do not show a fault in that, as
 * its own variables may prevent, reading them on the machine does. */
static bool confirm_candidate(search_run *self, candidate *next, unsigned kind, const setup *start,
                              property_id id) {
    if (candidate_confirm(next, &self->context, start, is_bounded(self), id, self->result))
        return true;
    if (kind != MEMORY_SAFETY || next->ending != THEN_SEARCHES)
        return false;
    candidate_end_with(next, THEN_CONTENTS, 0);
    return candidate_confirm(next, &self->context, start, is_bounded(self), id, self->result);
}

static void take_candidates(search_run *self, const start_list *starts, layer_findings *found) {
    for (unsigned kind = 0; kind < CANDIDATE_KINDS; kind++) {
        property_id id = kind == RUNAWAY ? MEMORY_SAFETY : kind;
        candidate *next = &found->candidates[kind];
        if (next->found && !has_property(self->violated, id)) {
            if (confirm_candidate(self, next, kind, &starts->setups.items[next->start], id))
                self->violated |= PROPERTY_BIT(id);
            else if (has_property(self->context.overestimated, id))
                self->false_alarms |= PROPERTY_BIT(id);
            else if (kind != RUNAWAY &&
                     !(self->context.omits_unused && types_met_new_uses(&self->context.types)))
                note_unconfirmed(self, id);
        }
        candidate_free(next);
    }
}

static bool has_seen_enough(search_run *self, uint64_t states) {
    bool long_search = self->states + states > STATES_AFTER_FAILURE;
    self->stopped_at_failure = self->options->first_failure
                                   ? has_first_failure(self->options, self->violated)
                                   : (long_search || self->cutoff) &&
                                         self->violated & failures_under(self->context.start.model);
    /* One with a weak budget only serves to shrink what it is asked for. */
    self->stopped_at_failure |= self->options->weak_budget && self->options->checks &&
                                !(self->options->checks & ~self->violated);
    return self->stopped_at_failure || (long_search && self->cutoff);
}

static pass_status after_layer(search_run *self, const layer_findings *found, uint64_t states) {
    const automaton *code = self->context.code;
    self->needs_one_job =
        self->jobs > 1 && (automaton_compared_stacks(code) || automaton_error(code, NULL));
    if (self->limits.ending || self->needs_one_job)
        return PASS_CUT;
    bool revised = types_revise(&self->context.types);
    self->revisions += revised;
    if (self->context.takes_strides && (found->needs_single_moves || found->cutoff)) {
        self->needs_single_moves = true;
        return PASS_AGAIN;
    }
    if (found->may_deadlock) {
        self->may_deadlock = true;
        return PASS_AGAIN;
    }
    if (!self->cutoff)
        self->cutoff = found->cutoff;
    /* It is as grave as a deadlock, so it is reported even if it was not asked for. */
    bool widens = found->has_closed_livelock && !has_property(self->checks, LIVELOCK_FREEDOM);
    if (widens)
        self->checks |= PROPERTY_BIT(LIVELOCK_FREEDOM);
    if (widens || (revised && (self->context.coalesces_reads || self->context.coalesces_locks ||
                               self->context.omits_unused)))
        return PASS_AGAIN;
    return has_seen_enough(self, states) ? PASS_CUT : PASS_GOES_ON;
}

static property_set sought_by_pass(const search_run *self) {
    if (self->suspects)
        return self->suspects;
    property_set open = self->checks & ~self->proof->proved;
    return self->context.watcher ? open & self->context.watcher->judges : open & ~self->monitored;
}

static pass_status search_layers(search_run *self, const start_list *starts, double share);

/* In the middle of a pass in strides. Other shards may have other suspects, so it is not split. */
static pass_status decide_suspects(search_run *self, const start_list *starts,
                                   property_set suspects) {
    unsigned revisions = self->revisions;
    bool splits = self->splits;
    self->suspects = suspects;
    self->splits = false;
    pass_status status = PASS_AGAIN;
    while (status == PASS_AGAIN)
        status = search_layers(self, starts, 0);
    self->suspects = 0;
    self->splits = splits;
    choose_reductions(self);
    return status == PASS_CUT                             ? PASS_CUT
           : revisions != self->revisions || self->cutoff ? PASS_AGAIN
                                                          : PASS_GOES_ON;
}

/* Single moves, breadth first, find the shortest run, and strides need not. So what strides have
 * found among few states is sought once more. */
static pass_status find_shortest(search_run *self, const start_list *starts, property_set found) {
    counterexample examples[PROPERTY_COUNT];
    witness witnesses[PROPERTY_COUNT];
    search_result *result = self->result;
    uint64_t states = self->states;
    uint64_t cases[PROPERTY_COUNT];
    memcpy(cases, self->cases, sizeof cases);
    PROPERTY_EACH(id, found) {
        examples[id] = result->examples[id];
        witnesses[id] = result->report.findings[id].witness;
        result->examples[id] = (counterexample){0};
        result->report.findings[id].witness = (witness){0};
    }
    self->violated &= ~found;
    pass_status status = decide_suspects(self, starts, found);
    PROPERTY_EACH(id, found & self->violated) {
        counterexample_free(&examples[id]);
        witness_free(&witnesses[id]);
    }
    PROPERTY_EACH(id, found & ~self->violated) {
        result->examples[id] = examples[id];
        result->report.findings[id].witness = witnesses[id];
    }
    self->violated |= found;
    self->states = states;
    memcpy(self->cases, cases, sizeof cases);
    return status;
}

/* `decided` has the suspects that this pass has dealt with. */
static pass_status take_layer(search_run *self, const start_list *starts, layer_findings *found,
                              uint64_t states, property_set *decided) {
    property_set known = self->violated;
    take_candidates(self, starts, found);
    property_set fresh = self->violated & ~known;
    pass_status status = after_layer(self, found, states);
    if (status == PASS_GOES_ON && self->false_alarms & self->context.overestimated)
        status = PASS_AGAIN;
    if (!self->context.takes_strides || self->limits.ending || self->needs_one_job)
        return status;
    property_set suspects = found->suspects & self->checks & ~self->violated & ~*decided;
    *decided |= suspects;
    if (fresh && states <= FEW_STATES && !is_contract(self->context.start.reclaim)) {
        pass_status shortened = find_shortest(self, starts, fresh);
        status = status == PASS_GOES_ON ? shortened : status;
    }
    return status == PASS_GOES_ON && suspects ? decide_suspects(self, starts, suspects) : status;
}

/* The notes for a property stay in the states after it is violated, and keep them apart. */
static bool should_shed_notes(const search_run *self, property_set sought, const layers *so_far) {
    return self->context.watcher && sought & self->violated && !self->suspects && !self->splits &&
           sought_by_pass(self) & ~self->violated && layers_are_early(so_far);
}

static pass_status search_layers(search_run *self, const start_list *starts, double share) {
    choose_reductions(self);
    bfs_pass pass = {.context = &self->context,
                     .limits = &self->limits,
                     .judge_graph = self->context.watcher         ? NULL
                                    : self->context.takes_strides ? find_suspects
                                                                  : judge_progress,
                     .shard = self->splits ? self->options->shard - 1 : 0,
                     .shards = self->splits ? self->options->shards : 1,
                     .splits_early = self->options->operations > 1};
    layers *partitions = layers_new(&pass, starts, self->jobs, share);
    if (can_subsume(self))
        layers_subsume(partitions);
    pass_status status = PASS_GOES_ON;
    uint64_t states = 0;
    property_set decided = 0;
    while (status == PASS_GOES_ON) {
        self->context.watched = sought_by_pass(self) & ~self->violated;
        pass.sought = self->context.watched | PROPERTY_BIT(RUNAWAY);
        pass.endless = self->cutoff;
        layer_findings found;
        if (!self->context.watched || !layers_next(partitions, &found)) {
            status = PASS_DONE;
            break;
        }
        states += found.states;
        status = take_layer(self, starts, &found, states, &decided);
        if (status == PASS_GOES_ON && should_shed_notes(self, pass.sought, partitions))
            status = PASS_AGAIN;
    }
    property_set judged = status == PASS_AGAIN ? 0 : sought_by_pass(self);
    PROPERTY_EACH(id, judged)
        self->cases[id] +=
            has_property(TRACE_PROPERTIES, id) ? layers_cases(partitions, id) : states;
    self->states += judged ? states : 0;
    layers_free(partitions);
    return status;
}

static bool grows_starts(const search_run *self) {
    return is_bounded(self) && !self->options->given_initial;
}

/* The runs of one shard stand for runs of others, so all shards must reduce alike. They get the
 * same assumptions from a small search of two operations. */
static void agree_on_assumptions(search_run *self) {
    search_context *context = &self->context;
    unsigned plans[MAX_SEARCH_THREADS];
    memcpy(plans, context->first_plans, sizeof plans);
    for (unsigned thread = 0; thread < context->threads; thread++) {
        unsigned *first = &context->first_plans[thread];
        while (*first && (thread >= 2 || context->plans.items[*first].length > 1))
            *first = context->plans.items[*first].then;
    }
    choose_reductions(self);
    context->coalesces_reads = context->coalesces_locks = context->tracks_results = false;
    start_list starts;
    problem ignored;
    if (starts_find(&starts, context, &self->limits, grows_starts(self), &ignored)) {
        bfs_pass pass = {.context = context, .limits = &self->limits, .shards = 1};
        pass.judge_graph = context->takes_strides ? find_suspects : NULL;
        layers *partitions = layers_new(&pass, &starts, self->jobs, 0);
        for (layer_findings found; layers_next(partitions, &found);) {
            pass.endless |= found.cutoff != NULL;
            self->needs_single_moves |= found.needs_single_moves;
        }
        layers_free(partitions);
    }
    starts_free(&starts);
    types_revise(&context->types);
    memcpy(context->first_plans, plans, sizeof plans);
    context->tracks_results = self->options->outcome;
    if (context->takes_strides && self->needs_single_moves) /* so it stopped short */
        agree_on_assumptions(self);
}

/* A shard that has to drop an assumption cannot know that the others did, so it does all. */
static pass_status search_until_sound(search_run *self, const start_list *starts, double share) {
    uint32_t done = self->limits.done;
    pass_status status = PASS_AGAIN;
    while (status == PASS_AGAIN) {
        self->splits = self->options->shards > 1 && !self->stands_alone;
        self->limits.done = done;
        self->limits.states = self->states;
        status = search_layers(self, starts, share);
        self->stands_alone |= status == PASS_AGAIN;
    }
    return status;
}

/* A shard cannot say what the others hold. */
static void check_model(search_run *self, const start_list *starts, uint64_t steps) {
    property_set held = sought_by_pass(self) & ~self->violated & ~self->unconfirmed;
    self->context.overestimated = 0;
    if (held && !self->cutoff && !self->mismatch.message[0] && !self->options->violations_only)
        check_conformance(&self->context, starts, self->options->shards > 1 ? 0 : held, steps,
                          &self->mismatch);
}

static bool run_pass(search_run *self, double share, problem *why) {
    search_context *context = &self->context;
    unsigned tallest = tallest_in(self->options);
    if (context->code)
        automaton_free(context->code);
    context->code = automaton_new(&context->start, context->watcher);
    double choices = first_heights(&context->start, self->options->keys, tallest);
    pass_status status = PASS_DONE;
    bool built = true;
    do {
        if (self->options->shards > 1 && !context->watcher)
            agree_on_assumptions(self);
        start_list starts;
        built = starts_find(&starts, context, &self->limits, grows_starts(self), why);
        uint64_t before = self->states;
        if (built)
            status = search_until_sound(self, &starts, share / choices);
        if (status == PASS_DONE && !self->cutoff && !(self->violated & FAILURES))
            self->cutoff = starts.left_out;
        if (built && status == PASS_DONE)
            check_model(self, &starts,
                        (uint64_t)(FEWEST_CHECKED_STEPS / choices) + 1 +
                            (self->states - before) / STATES_PER_CHECKED_STEP);
        starts_free(&starts);
    } while (built && status == PASS_DONE &&
             next_heights(&context->start, self->options->keys, tallest));
    if (!self->limits.ending && !self->needs_one_job && !self->options->violations_only)
        automaton_cross_check(context->code);
    self->needs_one_job |= self->jobs > 1 && automaton_error(context->code, NULL);
    bool mislearnt = automaton_error(context->code, NULL) == LEARNING_UNRELIABLE;
    if (mislearnt || self->mismatch.message[0])
        self->limits.ending = SEARCH_UNRELIABLE;
    else if (built && status == PASS_DONE && !self->cutoff)
        self->settled |= sought_by_pass(self);
    automaton_error(context->code, &self->result->cause);
    if (!mislearnt && self->mismatch.message[0])
        self->result->cause = self->mismatch;
    return built;
}

static bool can_watch(const monitor *watcher, const setup *start) {
    void *scratch = start->algorithm->plain ? NULL : watcher->open(start); /* they know no blocks */
    if (scratch)
        watcher->close(scratch);
    return scratch;
}

static void look_for_starvation(search_run *self) {
    uint64_t max_states = self->states > STARVATION_STATES ? self->states : STARVATION_STATES;
    starvation_findings found = search_starvation(
        &self->limits, self->checks & WAIT_FREEDOMS & ~self->violated,
        self->violated & FAILURES ? STARVATION_STATES_AFTER_FAILURE : max_states,
        has_property(self->violated, MEMORY_SAFETY) || self->options->may_fill_up, self->result);
    self->violated |= found.violated;
    self->may_starve = found.undecided;
}

static bool goes_on(search_run *self) {
    return !self->limits.ending && !self->needs_one_job && !has_seen_enough(self, 0);
}

/* A rule that holds by a user's marks is settled only once it holds without them too. */
static bool test_marks(search_run *self, problem *why) {
    search_context *context = &self->context;
    if (setup_phases(&context->start) != PHASES_MARKED_AND_TESTED ||
        context->watcher != &sp_monitor || !(self->settled & SP_PROPERTIES) ||
        !automaton_has(context->code, CSET_DO_BEGIN_PARSE))
        return true;
    self->settled &= ~SP_PROPERTIES | self->proof->proved;
    if (!goes_on(self))
        return true;
    uint64_t cases[PROPERTY_COUNT];
    memcpy(cases, self->cases, sizeof cases);
    context->watcher = &markless_sp_monitor;
    bool built = run_pass(self, 0, why);
    memcpy(self->cases, cases, sizeof cases);
    return built;
}

static bool run_passes(search_run *self, problem *why) {
    search_context *context = &self->context;
    const search_options *options = self->options;
    unsigned passes = 0;
    for (size_t i = 0; i < COUNT_OF(monitors); i++) {
        self->monitored |= monitors[i]->judges;
        if (self->checks & monitors[i]->judges && can_watch(monitors[i], &context->start))
            passes++;
        else
            self->settled |= monitors[i]->judges;
    }
    context->tracks_history = has_property(self->checks, LINEARIZABILITY);
    context->tracks_results = options->outcome;
    context->tracks_races =
        has_property(self->checks, DATA_RACE_FREEDOM) && setup_has_races(&context->start);
    if (!run_pass(self, passes ? 0.3 : 1, why))
        return false;
    context->may_cas = automaton_has(context->code, CSET_DO_CAS) || options->shards > 1 ||
                       self->proof->proved ||
                       !has_property(self->settled & ~self->violated, MEMORY_SAFETY);
    self->has_rivals = is_bounded(self) && options->threads > 1 &&
                       !is_lock(context->start.algorithm) && !is_weak(context) &&
                       !is_contract(context->start.reclaim);
    self->may_starve = self->has_rivals ? WAIT_FREEDOMS : 0;
    if (self->has_rivals && !options->violations_only && goes_on(self))
        look_for_starvation(self);
    context->tracks_history = context->tracks_results = false;
    for (size_t i = 0; i < COUNT_OF(monitors); i++) {
        if (!(monitors[i]->judges & ~self->settled) || !goes_on(self))
            continue;
        context->watcher = monitors[i];
        self->needs_single_moves = false;
        if (!run_pass(self, 0.7 / passes, why))
            return false;
    }
    return test_marks(self, why);
}

static char *coverage_of(const search_run *self) {
    const search_options *options = self->options;
    text words = {0};
    if (options->shards > 1)
        text_add(&words, "shard %u of %u of ", options->shard, options->shards);
    text_add(&words, "%s schedules of ", self->result->ending ? "only some" : "all");
    tell_scope(options, &words);
    if (self->context.met_weak_limit)
        text_add(&words,
                 options->scene.start.model == MODEL_TSO ? " with at most %d stores in a buffer"
                                                         : " with at most %d older values a field",
                 options->scene.start.model == MODEL_TSO ? MAX_BUFFERED_STORES : MAX_OLDER_VALUES);
    return text_release(&words);
}

static search_ending ending_of(const search_run *self) {
    if (self->limits.ending)
        return self->limits.ending;
    if (!(self->checks & ~self->settled))
        return SEARCH_FINISHED;
    return self->cutoff && !self->stopped_at_failure ? SEARCH_UNBOUNDED : SEARCH_FAILURE_FOUND;
}

/* If the automaton met an error, that is the cause already. */
static void give_ending(const search_run *self) {
    search_result *result = self->result;
    search_result_end(result, ending_of(self));
    if (result->ending == SEARCH_UNBOUNDED && (*self->cutoff || !result->cause.message[0]))
        problem_set(&result->cause, "%s",
                    *self->cutoff ? self->cutoff : "the structure grows without end");
    /* A cause with a colon has its line already. */
    const char *loop = result->ending == SEARCH_UNBOUNDED && !strchr(result->cause.message, ':')
                           ? automaton_endless_loop(self->context.code)
                           : NULL;
    if (loop)
        problem_set(
            &result->cause,
            "%s: this loop never comes back to a state that it was in, as when it counts its "
            "rounds; "
            "take the count out or give it a small limit, and let a spin WAIT() in every round",
            source_position(loop));
}

static void give_verdict(const search_run *self, property_id id) {
    finding *found = &self->result->report.findings[id];
    const char *unjudged = id == LINEARIZABILITY ? self->context.unjudged : NULL;
    found->cases = self->cases[id];
    found->verdict = UNKNOWN;
    if (has_property(self->violated, id)) {
        found->verdict = VIOLATED;
        found->cases += !found->cases;
    } else if (!has_property(self->settled, id) || self->result->ending == SEARCH_UNRELIABLE) {
        found->note =
            format_string("the search was cut short, since %s", self->result->cause.message);
    } else if (has_property(SP_PROPERTIES, id) &&
               self->unconfirmed & SP_PROPERTIES & ~self->violated) {
        found->note = copy_string("the auditor cannot read the structure: make each node that "
                                  "holds a key with NEW_KEYED, or see what `audit` says of a run");
    } else if (unjudged) {
        found->note = copy_string(unjudged);
    } else if (has_property(self->may_starve, id)) {
        found->note = format_string(
            "it ends within these bounds, but the search for starvation by endless updates was cut "
            "short, since %s",
            self->result->ending       ? self->result->cause.message
            : self->stopped_at_failure ? "a failure had been found"
                                       : "it could not see all states");
    } else {
        found->verdict = found->cases ? HELD : UNTESTED;
        const char *own = own_specification_note(self->context.start.algorithm);
        if (id == LINEARIZABILITY && own && found->cases)
            found->note = copy_string(own);
        if (id == MEMORY_SAFETY && self->proof->proved)
            found->note =
                copy_string("by what the scheme promises; --without contract runs its code");
        if (has_property(WAIT_FREEDOMS, id) && !self->has_rivals)
            found->note = copy_string("within these bounds only: starvation by a rival whose "
                                      "operations never run out was not ruled out");
    }
}

/* An operation that no thread runs has not been shown to end. */
static property_set never_run(const search_context *context) {
    property_set unseen = OPERATION_WAIT_FREEDOMS;
    ARRAY_EACH(op, &context->menu)
        unseen &= ~wait_freedoms_of(context, *op);
    return unseen;
}

static void give_verdicts(search_run *self) {
    search_result *result = self->result;
    result->steps = self->limits.steps;
    give_ending(self);
    assert(!(self->violated & ~self->checks));
    property_set tested = self->checks & ~never_run(&self->context);
    PROPERTY_EACH(id, tested)
        give_verdict(self, id);
    result->report.name = intern(self->context.start.algorithm->name);
    result->report.checked = self->checks;
    result->report.inferred_phases =
        self->proof->inferred_phases ||
        (self->context.watcher && sp_monitor_infers(&self->context.start));
    result->report.coverage = coverage_of(self);
    result->report.exploration =
        (exploration_summary){.searched = true,
                              .complete = !result->ending && self->options->shards < 2,
                              .states = self->states};
}

static bool run_search(const search_options *options, const contract_proof *proof, double deadline,
                       unsigned jobs, bool *needs_one_job, search_result *result, problem *why) {
    search_run self = {
        options,
        result,
        proof,
        .settled = proof->proved,
        .states = proof->states,
        .limits = {options, deadline, .next_report = clock_seconds() + REPORT_SECONDS},
        .jobs = jobs < MAX_JOBS ? jobs : MAX_JOBS,
        .checks = (options->checks & (SEARCH_PROPERTIES | PROPERTY_BIT(DATA_RACE_FREEDOM))) |
                  ALWAYS_CHECKED};
    memcpy(self.cases, proof->cases, sizeof self.cases);
    *result = (search_result){0};
    bool searched = search_context_init(&self.context, options, why) && run_passes(&self, why);
    if (searched)
        give_verdicts(&self);
    else
        search_result_free(result);
    search_context_free(&self.context);
    *needs_one_job = self.needs_one_job;
    return searched;
}

bool search_passes(const search_options *options, search_result *result, problem *why) {
    if (options->shards && (options->shard < 1 || options->shard > options->shards))
        return FAIL(why, "there is no shard %u of %u", options->shard, options->shards);
    if (options->tallest > CSET_MAX_HEIGHT)
        return FAIL(why, "a skip list's nodes are at most %d high", CSET_MAX_HEIGHT);
    double deadline = deadline_of(options);
    unsigned jobs = options->jobs ? options->jobs : core_count();
    contract_proof proof = prove_by_contract(options);
    bool again;
    if (!run_search(options, &proof, deadline, jobs, &again, result, why))
        return false;
    if (again) {
        search_result second;
        if (!run_search(options, &proof, deadline, 1, &again, &second, why)) {
            search_result_free(result);
            return false;
        }
        /* Hidden state may show only the first time. */
        bool keeps_first =
            result->ending == SEARCH_UNRELIABLE && second.ending != SEARCH_UNRELIABLE;
        search_result_free(keeps_first ? &second : result);
        if (!keeps_first)
            *result = second;
    }
    if (options->checks & HISTORY_PROPERTIES)
        search_executions(options, deadline, result);
    return true;
}
