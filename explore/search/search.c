#include "explore/search/search.h"

#include "base/parallel.h"
#include "explore/executions/search.h"
#include "explore/search/run.h"

enum { MAX_JOBS = 1024 };

static bool inquire(search_run *self, problem *why) {
    const search_options *options = self->options;
    *self->result = (search_result){0};
    self->checks = (options->checks & SEARCH_PROPERTIES) | ALWAYS_CHECKED;
    bool searched = search_context_init(&self->context, options, why) && run_passes(self, why);
    if (searched)
        give_verdicts(self);
    else
        search_result_free(self->result);
    search_context_free(&self->context);
    return searched;
}

static bool search_states(const search_options *options, search_result *result, problem *why) {
    if (options->shards && (options->shard < 1 || options->shard > options->shards))
        return FAIL(why, "there is no shard %u of %u", options->shard, options->shards);
    if (options->tallest > CSET_MAX_HEIGHT)
        return FAIL(why, "a skip list's nodes are at most %d high", CSET_MAX_HEIGHT);
    unsigned jobs = options->jobs ? options->jobs : core_count();
    search_run first = {
        .options = options, .result = result, .jobs = jobs < MAX_JOBS ? jobs : MAX_JOBS};
    budget_init(&first.limits, options);
    if (!inquire(&first, why))
        return false;
    if (!first.needs_one_job)
        return true;
    search_result second;
    search_run again = {.options = options, .result = &second, .jobs = 1};
    budget_init(&again.limits, options);
    again.limits.deadline = first.limits.deadline;
    if (!inquire(&again, why)) {
        search_result_free(result);
        return false;
    }
    /* Hidden state may show only the first time. */
    bool keeps_first = result->ending == SEARCH_UNRELIABLE && second.ending != SEARCH_UNRELIABLE;
    search_result_free(keeps_first ? &second : result);
    if (!keeps_first)
        *result = second;
    return true;
}

bool search(const search_options *options, search_result *result, problem *why) {
    double deadline = options->seconds > 0 ? clock_seconds() + options->seconds : 0;
    if (!search_states(options, result, why))
        return false;
    if (options->checks & HISTORY_PROPERTIES)
        search_histories(options, deadline, result);
    return true;
}
