/* One `verify`, from its options to its witnesses.
 *
 * A search finds the violations: search/ visits every state within the bounds, or random/
 * samples runs. If the bounds were only the usual ones and nothing failed, follow_up/ looks beyond
 * them. Each gives a counterexample for a violation. shrink/ makes those small, and witness/ plays
 * each on the machine once more, to tell it. */
#include "explore/verify.h"

#include "base/parallel.h"
#include "engine/coverage.h"
#include "explore/follow_up/capacity.h"
#include "explore/follow_up/follow_up.h"
#include "explore/liveness/lock_rounds.h"
#include "explore/plain_samples.h"
#include "explore/random/sample.h"
#include "explore/scenario/traits.h"
#include "explore/shrink/shrink.h"
#include "explore/witness/run_audit.h"
#include "report/properties.h"
#include "report/status.h"
#include "spec/spec.h"

enum { PROBING_STEPS = 100000 };

/* No run shows progress, and SP1-SP10 are findings, worth the auditor's time only if asked for. */
static property_set followed_checks(const verify_options *options) {
    property_set of_a_run = options->search.checks & ~PROGRESS_PROPERTIES & ~HISTORY_PROPERTIES;
    memory_model model = options->search.scene.start.model;
    property_set asked = options->asked & ~(model == MODEL_SC ? 0 : SP_PROPERTIES);
    return (of_a_run & ~LOCK_PROPERTIES & (failures_under(model) | asked)) | ALWAYS_CHECKED;
}

/* Memory safety says little of code whose nodes were never freed. */
static void note_unfreed(const setup *start, code_traits traits, finding *safety) {
    if (safety->verdict == HELD && !safety->note && start->reclaim == RECLAIM_NEVER &&
        traits.retires)
        safety->note = copy_string("retired nodes were not freed");
}

/* The machine lays all nodes out alike, so no random run shows what other addresses would do. A
 * small search tests the code for that. */
static void warn_if_unreliable(const search_options *bounds, algorithm_report *judged) {
    search_options alone = {.scene.start = bounds->scene.start,
                            .threads = 1,
                            .operations = 1,
                            .keys = 2,
                            .jobs = 1,
                            .steps = PROBING_STEPS};
    search_result probed;
    problem ignored;
    if (!search(&alone, &probed, &ignored))
        return;
    if (probed.ending == SEARCH_UNRELIABLE)
        ARRAY_PUSH(&judged->warnings,
                   format_string("these runs may hide a failure, since %s", probed.cause.message));
    search_result_free(&probed);
}

/* The failures after which a run does not go on, or means nothing. */
static property_set meaningless_after(memory_model model) {
    return PROPERTY_BIT(MEMORY_SAFETY) | (failures_under(model) & PROPERTY_BIT(DATA_RACE_FREEDOM));
}

static void judge_starvation(const verify_options *options, double deadline,
                             search_result *result) {
    const search_options *bounds = &options->search;
    finding *found = &result->report.findings[STARVATION_FREEDOM];
    if (options->samples || bounds->scene.programs.count) {
        found->note = copy_string("needs endless rounds: verify without --random and --thread");
    } else if (violated_in(&result->report) & meaningless_after(bounds->scene.start.model) ||
               (result->ending && result->ending != SEARCH_UNBOUNDED)) {
        found->verdict = UNKNOWN;
        found->note =
            format_string("the search was cut short, since %s",
                          result->ending ? result->cause.message : "a failure had been found");
    } else {
        search_options under_sc = *bounds;
        under_sc.scene.start.model = MODEL_SC;
        judge_lock_rounds(&under_sc, deadline, result);
        if (bounds->scene.start.model != MODEL_SC && found->verdict == HELD) {
            char *note = format_string("under sc%s%s", found->note ? ", " : "",
                                       found->note ? found->note : "");
            free(found->note);
            found->note = note;
        }
        scenario_complete_rounds(&result->examples[STARVATION_FREEDOM].scene);
    }
}

static bool verify_checks(const verify_options *options, search_result *result, problem *why) {
    search_options chosen = options->search;
    const search_options *bounds = &chosen;
    double deadline = deadline_of(bounds);
    chosen.may_fill_up = bounds->checks & WAIT_FREEDOMS && may_fill_up(&bounds->scene.start);
    code_traits traits = traits_of_code(bounds->scene.start.algorithm);
    coverage_reset(bounds->scene.start.algorithm); /* what ran so far was not judged */
    if (options->samples ? !sample_schedules(bounds, options->samples, options->seed, result, why)
                         : !search(bounds, result, why))
        return false;
    property_set beyond = 0;
    if (!options->samples && bounds->scene.start.algorithm->plain &&
        !sample_plain(options, deadline, result, &beyond, why))
        return false;
    if (options->samples && !result->ending)
        warn_if_unreliable(bounds, &result->report);
    note_assumptions(&bounds->scene.start, &result->report);
    property_set within = violated_in(&result->report) & ~beyond;
    if (has_property(bounds->checks, STARVATION_FREEDOM))
        judge_starvation(options, deadline, result);
    beyond |= violated_in(&result->report) & ~within;
    if (options->follows_up && is_worth_following(result))
        beyond |= follow_up(bounds, followed_checks(options), options->seed,
                            options->follow_up_percent, deadline, result);
    else if (!(within & FAILURES))
        note_unfreed(&bounds->scene.start, traits, &result->report.findings[MEMORY_SAFETY]);

    /* The Ctrl-C that ended the search spares the shrinking, and a second one ends that. */
    bool stopped = stop_requested();
    request_stop(false);
    PROPERTY_EACH(id, beyond & ~PROPERTY_BIT(STARVATION_FREEDOM))
        shrink_example(&result->examples[id], id, false, deadline);
    shrink(bounds, within, result->examples, deadline);
    if (stopped)
        request_stop(true);

    PROPERTY_EACH(id, within | beyond)
        counterexample_tell(&result->examples[id], id, &result->report.findings[id]);
    return true;
}

/* The searches know mutual exclusion as the linearizability of a lock. */
static void name_exclusion(search_result *result, property_set asked) {
    finding *known = &result->report.findings[LINEARIZABILITY];
    finding *named = &result->report.findings[MUTUAL_EXCLUSION];
    *named = (finding){known->verdict, known->cases,
                       .note = known->note ? copy_string(known->note) : NULL};
    if (known->verdict == VIOLATED) {
        result->examples[MUTUAL_EXCLUSION] =
            counterexample_copy(&result->examples[LINEARIZABILITY]);
        counterexample_tell(&result->examples[MUTUAL_EXCLUSION], MUTUAL_EXCLUSION, named);
    }
    if (has_property(asked, LINEARIZABILITY))
        return;
    finding_free(known);
    *known = (finding){0};
    result->report.checked &= ~PROPERTY_BIT(LINEARIZABILITY);
}

bool verify(const verify_options *options, search_result *result, problem *why) {
    const cset_algorithm *algorithm = options->search.scene.start.algorithm;
    property_set asked = options->search.checks;
    bool excludes = is_lock(algorithm) && has_property(asked, MUTUAL_EXCLUSION);
    verify_options chosen = *options;
    chosen.search.checks &=
        ~(is_lock(algorithm) ? PROPERTY_BIT(MUTUAL_EXCLUSION) : LOCK_PROPERTIES);
    chosen.search.checks |= excludes ? PROPERTY_BIT(LINEARIZABILITY) : 0;
    chosen.search.checks |=
        setup_has_races(&options->search.scene.start)
            ? failures_under(options->search.scene.start.model) & PLAIN_PROPERTIES
            : 0;
    if (algorithm->max_threads &&
        (chosen.search.scene.programs.count ? chosen.search.scene.programs.count
                                            : chosen.search.threads) > algorithm->max_threads)
        return FAIL(why, "%s is for at most %u threads", algorithm->name, algorithm->max_threads);
    if (!verify_checks(&chosen, result, why))
        return false;
    if (excludes)
        name_exclusion(result, asked);
    result->report.checked |= asked & LOCK_PROPERTIES;
    note_object(algorithm, &result->report);
    note_model(&result->report, options->search.scene.start.model);
    return true;
}
