#include "explore/scenario/result.h"

#include "report/properties.h"

void search_result_end(search_result *self, search_ending ending) {
    static const char *const causes[] = {
        [SEARCH_FINISHED] = "",
        [SEARCH_FAILURE_FOUND] = "it had found a failure",
        [SEARCH_OUT_OF_TIME] = "it ran out of time",
        [SEARCH_OUT_OF_MEMORY] = "it ran out of memory",
        [SEARCH_OUT_OF_STEPS] = "it ran out of steps",
        [SEARCH_INTERRUPTED] = "it was interrupted",
    };
    self->ending = ending;
    if (ending < COUNT_OF(causes))
        problem_set(&self->cause, "%s", causes[ending]);
}

bool search_result_take(search_result *self, search_result *other, property_id id) {
    finding *found = &self->report.findings[id], *fresh = &other->report.findings[id];
    if (has_property(self->report.checked, id) && fresh->verdict <= found->verdict)
        return false;
    finding_free(found);
    *found = *fresh;
    self->examples[id] = other->examples[id];
    self->report.checked |= PROPERTY_BIT(id);
    *fresh = (finding){0};
    other->examples[id] = (counterexample){0};
    return true;
}

void search_result_free(search_result *self) {
    algorithm_report_free(&self->report);
    for (size_t id = 0; id < PROPERTY_COUNT; id++)
        counterexample_free(&self->examples[id]);
}

property_set violated_in(const algorithm_report *judged) {
    property_set violated = 0;
    PROPERTY_EACH(id, judged->checked)
        if (judged->findings[id].verdict == VIOLATED)
            violated |= PROPERTY_BIT(id);
    return violated;
}
