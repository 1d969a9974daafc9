/* One `verify`, from its options to its witnesses.
 *
 * A search finds the violations: search/ visits every state within the bounds, or random/
 * samples runs. Either gives a counterexample for each. shrink/ makes those small, and witness/
 * plays each on the machine once more, to tell it. */
#include "explore/verify.h"

#include "base/parallel.h"
#include "explore/random/sample.h"
#include "explore/shrink/shrink.h"
#include "report/properties.h"

bool verify(const verify_options *options, search_result *result, problem *why) {
    const search_options *bounds = &options->search;
    if (options->samples ? !sample_schedules(bounds, options->samples, options->seed, result, why)
                         : !search(bounds, result, why))
        return false;
    property_set violated = violated_in(&result->report);

    /* The Ctrl-C that ended the search spares the shrinking, and a second one ends that. */
    bool stopped = stop_requested();
    request_stop(false);
    shrink(bounds, violated, result->examples);
    if (stopped)
        request_stop(true);

    PROPERTY_EACH(id, violated)
        counterexample_tell(&result->examples[id], id, &result->report.findings[id]);
    return true;
}
