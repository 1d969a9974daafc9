/* One `verify`, from its options to its witnesses.
 *
 * A search finds the violations: search/ visits every state within the bounds, or random/
 * samples runs. Either gives a counterexample for each. shrink/ makes those small, and witness/
 * plays each on the machine once more, to tell it. */
#include "explore/verify.h"

#include <inttypes.h>

#include "base/parallel.h"
#include "explore/random/sample.h"
#include "explore/shrink/shrink.h"
#include "report/properties.h"

enum { PLAIN_SAMPLES = 1500 };

/* A block is a node only in a trace, where it has a type, so these are judged on runs of the
 * machine. */
static bool sample_plain(const verify_options *options, search_result *result, problem *why) {
    search_options bounds = options->search;
    property_set wanted = bounds.checks &= SP_PROPERTIES | PROPERTY_BIT(LEAK_FREEDOM);
    search_result sampled;
    if (!wanted || (bounds.first_failure && violated_in(&result->report)))
        return true;
    if (!sample_schedules(&bounds, PLAIN_SAMPLES, options->seed, &sampled, why)) {
        search_result_free(result);
        return false;
    }
    PROPERTY_EACH(id, wanted) {
        finding *found = &result->report.findings[id];
        finding_free(found);
        *found = sampled.report.findings[id];
        result->examples[id] = sampled.examples[id];
        sampled.report.findings[id] = (finding){0};
        sampled.examples[id] = (counterexample){0};
        if (found->verdict == HELD && !found->note)
            found->note =
                format_string("in %" PRIu64 " random schedules, not in all", sampled.report.traces);
    }
    result->report.checked |= wanted;
    search_result_free(&sampled);
    return true;
}

bool verify(const verify_options *options, search_result *result, problem *why) {
    const search_options *bounds = &options->search;
    if (options->samples ? !sample_schedules(bounds, options->samples, options->seed, result, why)
                         : !search(bounds, result, why))
        return false;
    if (!options->samples && bounds->scene.start.algorithm->plain &&
        !sample_plain(options, result, why))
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
