#include "explore/plain_samples.h"

#include <inttypes.h>

#include "base/json.h"
#include "explore/follow_up/capacity.h"
#include "explore/follow_up/follow_up.h"
#include "explore/random/sample.h"
#include "report/properties.h"

enum { PLAIN_SAMPLES = 1500 };
enum { WIDER_SAMPLES = 400, WIDER_OPERATIONS = 4, WIDER_KEYS = 7 };

/* Takes each verdict of the samples that says more than the one so far. Gives the violations. */
static property_set take_sampled(search_result *result, search_result *sampled,
                                 property_set wanted) {
    property_set violated = 0;
    PROPERTY_EACH(id, wanted) {
        finding *found = &result->report.findings[id];
        if (!search_result_take(result, sampled, id))
            continue;
        violated |= found->verdict == VIOLATED ? PROPERTY_BIT(id) : 0;
        if (found->verdict == HELD && !found->note)
            found->note = format_string("in %" PRIu64 " random schedules, not in all",
                                        sampled->report.traces);
    }
    if (!result->ending && sampled->ending == SEARCH_OUT_OF_TIME)
        search_result_end(result, sampled->ending);
    search_result_free(sampled);
    return violated;
}

bool sample_plain(const verify_options *options, double deadline, search_result *result,
                  property_set *beyond, problem *why) {
    search_options bounds = options->search;
    property_set wanted = bounds.checks &= SP_PROPERTIES | PROPERTY_BIT(LEAK_FREEDOM);
    search_result sampled;
    if (!wanted || has_first_failure(&bounds, violated_in(&result->report)))
        return true;
    if (bounds.scene.start.model != MODEL_SC)
        note_judged_under_sc(&result->report);
    bounds.scene.start.model = MODEL_SC;
    bounds.tolerated |= FAILURES; /* the search has reported those, and these need many runs */
    bounds.seconds = seconds_until(deadline);
    if (!sample_schedules(&bounds, PLAIN_SAMPLES, options->seed, &sampled, why)) {
        search_result_free(result);
        return false;
    }
    json_add_string(more_members(&result->report), "sampled",
                    "SP1-SP10 and leaks are judged on random schedules only");
    result->report.checked &= ~wanted;
    take_sampled(result, &sampled, wanted);
    bounds.seconds = seconds_until(deadline);
    bounds.operations = WIDER_OPERATIONS;
    bounds.keys = WIDER_KEYS;
    if (options->follows_up && is_worth_following(result) && !may_fill_up(&bounds.scene.start) &&
        sample_schedules(&bounds, WIDER_SAMPLES, options->seed, &sampled, &(problem){{0}}))
        *beyond = take_sampled(result, &sampled, wanted);
    return true;
}
