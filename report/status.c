#include "report/status.h"

#include "base/json.h"

property_set failures_under(memory_model model) {
    return FAILURES | (model == MODEL_C11 ? PROPERTY_BIT(DATA_RACE_FREEDOM) : 0);
}

property_set failures_of(const algorithm_report *judged) {
    symbol name = json_symbol(judged->more, "memory_model");
    memory_model model = MODEL_SC;
    return failures_under(name && memory_model_named(name, &model) ? model : MODEL_SC);
}

property_set with_verdict(const algorithm_report *judged, verdict wanted) {
    property_set found = 0;
    PROPERTY_EACH(id, judged->checked)
        if (judged->findings[id].verdict == wanted)
            found |= PROPERTY_BIT(id);
    return found;
}

property_set unmet_requirements(const algorithm_report *judged, property_set required) {
    return required & ~(with_verdict(judged, HELD) | with_verdict(judged, UNKNOWN));
}

exit_status algorithm_status(const algorithm_report *judged, property_set required,
                             property_set unasked, bool broken_on_purpose) {
    bool fails = with_verdict(judged, VIOLATED) & failures_of(judged);
    if ((fails && !broken_on_purpose) || unmet_requirements(judged, required))
        return STATUS_FAILED;
    if (fails && !(with_verdict(judged, UNKNOWN) & required)) /* as expected: the rest is moot */
        return STATUS_FINE;
    return with_verdict(judged, UNKNOWN) & (failures_of(judged) | required | ~unasked)
               ? STATUS_NO_ANSWER
               : STATUS_FINE;
}

property_id main_violation(const algorithm_report *judged, property_set named) {
    static const property_id worst_first[] = {MEMORY_SAFETY, MUTUAL_EXCLUSION, LINEARIZABILITY,
                                              DEADLOCK_FREEDOM, LIVELOCK_FREEDOM};
    property_set violated = with_verdict(judged, VIOLATED);
    for (size_t i = 0; i < COUNT_OF(worst_first); i++)
        if (has_property(violated, worst_first[i]))
            return worst_first[i];
    return violated & failures_of(judged) ? DATA_RACE_FREEDOM : next_property(violated & named, 0);
}

search_conclusion conclude_search(const algorithm_report *judged, bool cut_short) {
    if (main_violation(judged, 0) != PROPERTY_COUNT)
        return CONCLUSION_FAILED;
    if (cut_short)
        return CONCLUSION_CUT_SHORT;
    return judged->exploration.complete ? CONCLUSION_VERIFIED : CONCLUSION_SAMPLED;
}

property_set checked_in(const report *judged) {
    property_set checked = 0;
    ARRAY_EACH(algorithm, judged)
        checked |= algorithm->checked;
    return checked;
}
