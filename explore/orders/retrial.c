#include "explore/orders/retrial.h"

#include "report/status.h"

property_set failures_found(const search_result *result, memory_model model) {
    return violated_in(&result->report) & failures_under(model);
}

static void judge(const search_result *result, memory_model model, retrial *judged) {
    property_set failures = failures_found(result, model);
    property_set open = with_verdict(&result->report, UNKNOWN);
    if (failures) {
        judged->verdict = VIOLATED;
        judged->failing = scenario_copy(&result->examples[next_property(failures, 0)].scene);
        judged->failing.start.changed_orders = NULL;
    } else if (result->ending) {
        judged->cause = result->cause;
    } else if (open) {
        const char *note = result->report.findings[next_property(open, 0)].note;
        problem_set(&judged->cause, "%s", note ? note : "a verdict was unknown");
    } else {
        judged->verdict = HELD;
    }
}

retrial retry_with_orders(const verify_options *options, const order_changes *changes,
                          double deadline) {
    verify_options again = *options;
    setup *start = &again.search.scene.start;
    property_set failures = failures_under(start->model);
    start->changed_orders = changes;
    again.asked = 0;
    again.search.checks &= failures;
    again.search.first_failure = true;
    again.search.tolerated = ~failures;
    again.search.seconds = seconds_until(deadline);
    retrial judged = {.verdict = UNKNOWN};
    search_result result;
    if (verify(&again, &result, &judged.cause)) {
        judge(&result, start->model, &judged);
        search_result_free(&result);
    }
    return judged;
}
