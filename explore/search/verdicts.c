/* From what a search has seen to what it may claim. */
#include "explore/scenario/scope.h"
#include "explore/search/run.h"
#include "report/properties.h"

bool try_candidate(search_run *self, search_context *context, const start_list *starts,
                   const candidate *found, property_id id) {
    counterexample example = candidate_follow(found, context, &starts->setups.items[found->start],
                                              !self->options->scene.programs.count);
    recording *run =
        counterexample_confirm(&example, id, &self->result->report.findings[id].witness);
    if (!run) {
        counterexample_free(&example);
        return false;
    }
    recording_free(run);
    self->result->examples[id] = example;
    self->violated |= PROPERTY_BIT(id);
    return true;
}

static char *coverage_of(const search_run *self) {
    const search_options *options = self->options;
    text words = {0};
    if (options->shards > 1)
        text_add(&words, "shard %u of %u of ", options->shard, options->shards);
    text_add(&words, "%s schedules of ", self->result->ending ? "only some" : "all");
    tell_scope(options, &words);
    return text_release(&words);
}

static search_ending ending_of(const search_run *self) {
    if (self->limits.ending)
        return self->limits.ending;
    if (!(self->checks & ~self->settled))
        return SEARCH_FINISHED;
    return self->trouble && !self->stopped_at_failure ? SEARCH_UNBOUNDED : SEARCH_FAILURE_FOUND;
}

/* The automaton has left its own cause, if it had a doubt. */
static void give_cause(const search_run *self) {
    static const char *const causes[] = {
        [SEARCH_FINISHED] = "",
        [SEARCH_FAILURE_FOUND] = "it had found a failure",
        [SEARCH_OUT_OF_TIME] = "it ran out of time",
        [SEARCH_OUT_OF_MEMORY] = "it ran out of memory",
        [SEARCH_OUT_OF_STEPS] = "it ran out of steps",
        [SEARCH_INTERRUPTED] = "it was interrupted",
    };
    search_result *result = self->result;
    if (result->ending < COUNT_OF(causes))
        problem_set(&result->cause, "%s", causes[result->ending]);
    else if (result->ending == SEARCH_UNBOUNDED && (*self->trouble || !result->cause.message[0]))
        problem_set(&result->cause, "%s",
                    *self->trouble ? self->trouble : "the structure grows without end");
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
    } else if (has_property(self->unconfirmed & SP_PROPERTIES, id)) {
        found->note = copy_string("the auditor cannot read the structure: make each node that "
                                  "holds a key with NEW_KEYED, or see what `audit` says of a run");
    } else if (unjudged || has_property(self->unconfirmed, id)) {
        found->note = copy_string(unjudged ? unjudged
                                           : "the search found a violation, but that run did "
                                             "not show it when it was played again");
    } else if (has_property(self->may_starve, id)) {
        found->note = format_string(
            "it ends within these bounds, but the search for starvation by endless updates was cut "
            "short, since %s",
            self->result->ending       ? self->result->cause.message
            : self->stopped_at_failure ? "a failure had been found"
                                       : "it could not see all states");
    } else {
        found->verdict = found->cases ? HELD : UNTESTED;
        if (has_property(WAIT_FREEDOMS, id) && !self->has_rivals)
            found->note = copy_string("within these bounds only: starvation by a rival whose "
                                      "operations never run out was not ruled out");
    }
}

/* An operation that no thread runs has not been shown to end. */
static property_set never_run(const search_context *context) {
    property_set unseen = PROPERTY_BIT(WAIT_FREE_SEARCH + 1) - PROPERTY_BIT(WAIT_FREE_INSERT);
    ARRAY_EACH(op, &context->menu)
        unseen &= ~wait_freedoms_of(context, *op);
    return unseen;
}

void give_verdicts(search_run *self) {
    search_result *result = self->result;
    result->ending = ending_of(self);
    result->steps = self->limits.steps;
    give_cause(self);
    property_set tested = self->checks & ~never_run(&self->context);
    PROPERTY_EACH(id, tested)
        give_verdict(self, id);
    result->report.name = intern(self->context.start.algorithm->name);
    result->report.checked = self->checks;
    result->report.coverage = coverage_of(self);
    result->report.exploration =
        (exploration_summary){.searched = true,
                              .complete = !result->ending && self->options->shards < 2,
                              .states = self->states};
}
