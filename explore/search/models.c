/* A search under tso or c11, put together from up to three.
 *
 *     1. Failures, under the model, with every reduction that holds there.
 *     2. Under sc: SP1-SP10 and the properties of whole executions, which are defined for sc, and
 *        progress, with its rival that never runs out. Every run under sc is one under the model
 *        too, so what this finds violated is violated.
 *     3. Under the model again, without the reductions that hide cycles: the progress properties
 *        that are still open.
 *
 * C11 gives no meaning to a program with a data race or a memory fault. So after one, nothing is
 * said to hold under c11. */
#include "explore/search/search.h"
#include "report/properties.h"
#include "report/status.h"

#define OF_SC_ONLY (SP_PROPERTIES | HISTORY_PROPERTIES)

/* Gives the result those of another search's verdicts that are worse, or that it has none for. */
static void take_verdicts(search_result *result, search_result *other, property_set wanted) {
    wanted = (wanted & other->report.checked) | violated_in(&other->report);
    PROPERTY_EACH(id, wanted)
        search_result_take(result, other, id);
    if (!result->ending && other->ending) {
        result->ending = other->ending;
        result->cause = other->cause;
    }
    result->steps += other->steps;
    result->report.inferred_phases |= other->report.inferred_phases;
    result->report.exploration.states += other->report.exploration.states;
    result->report.exploration.complete &= other->report.exploration.complete;
    search_result_free(other);
}

static void leave_open(search_result *result, property_set open, const char *why) {
    PROPERTY_EACH(id, open & ~violated_in(&result->report)) {
        finding *found = &result->report.findings[id];
        found->verdict = UNKNOWN;
        free(found->note);
        found->note = copy_string(why);
    }
    result->report.checked |= open;
}

static bool has_time_for_more(const search_options *options, const search_result *result) {
    return !has_first_failure(options, violated_in(&result->report)) &&
           (!result->ending || result->ending == SEARCH_FAILURE_FOUND ||
            result->ending == SEARCH_UNBOUNDED);
}

static void search_more(search_options next, property_set wanted, double deadline,
                        search_result *result) {
    search_result more;
    problem why;
    next.checks = wanted;
    next.outcomes = NULL;
    next.outcome = NULL;
    next.seconds = seconds_until(deadline);
    if (!wanted)
        return;
    if (!has_time_for_more(&next, result)) {
        problem_set(&why, "the search was cut short, since %s",
                    result->ending ? result->cause.message : "it had found a failure");
        leave_open(result, wanted, why.message);
    } else if (search_passes(&next, &more, &why)) {
        take_verdicts(result, &more, wanted);
    } else {
        leave_open(result, wanted, why.message);
    }
}

static void note_what_sc_judged(algorithm_report *judged) {
    PROPERTY_EACH(id, with_verdict(judged, HELD) & WAIT_FREEDOMS)
        if (!judged->findings[id].note)
            judged->findings[id].note = copy_string("beyond these bounds, under sc only");
    if (judged->checked & OF_SC_ONLY)
        note_judged_under_sc(judged);
}

bool search(const search_options *options, search_result *result, problem *why) {
    const setup *start = &options->scene.start;
    if (start->model == MODEL_SC)
        return search_passes(options, result, why);
    double deadline = deadline_of(options);
    search_options failures = *options, under_sc = *options;
    failures.checks &= ~(OF_SC_ONLY | PROGRESS_PROPERTIES);
    if (start->model == MODEL_C11 && setup_has_races(start) && !options->weak_budget)
        failures.checks |= PROPERTY_BIT(DATA_RACE_FREEDOM);
    if (!search_passes(&failures, result, why))
        return false;
    note_model(&result->report, start->model);
    under_sc.scene.start.model = MODEL_SC;
    under_sc.weak_budget = 0;
    search_more(under_sc, options->checks & (OF_SC_ONLY | PROGRESS_PROPERTIES), deadline, result);
    property_set violated = violated_in(&result->report);
    property_set open = with_verdict(&result->report, HELD) & PROGRESS_PROPERTIES;
    if (violated & failures_under(start->model))
        leave_open(result, open, "it holds under sc; after a failure, no more was searched");
    else
        search_more(*options, open, deadline, result);
    note_what_sc_judged(&result->report);
    if (start->model == MODEL_C11 &&
        violated & (PROPERTY_BIT(DATA_RACE_FREEDOM) | PROPERTY_BIT(MEMORY_SAFETY)))
        leave_open(result, with_verdict(&result->report, HELD) & ~OF_SC_ONLY,
                   "C11 gives no meaning to a run with a data race or a memory fault");
    return true;
}
