/* From verdicts to the outcome of a command, which is the exit status of both programs.
 *
 * A violation of linearizability fails a run. A violation of SP6 is only a finding, unless the
 * user gave `--require SP6`; and a required property fails the run also when it is untested.
 * Short of a failure, an unknown verdict means that there is no answer, unless it is on a finding
 * that nobody asked for. */
#ifndef REPORT_STATUS_H
#define REPORT_STATUS_H

#include "report/properties.h"

typedef enum {
    STATUS_FINE = 0,
    STATUS_FAILED = 1,    /* a violation that fails the run, or a requirement not met */
    STATUS_BAD_INPUT = 2, /* or bad usage, or output that could not be written */
    STATUS_NO_ANSWER = 3,
} exit_status;

/* Bad input outweighs a failure, and a failure outweighs no answer. */
static inline exit_status worse_status(exit_status one, exit_status other) {
    if (one == STATUS_BAD_INPUT || other == STATUS_FINE)
        return one;
    return one == STATUS_FAILED && other == STATUS_NO_ANSWER ? one : other;
}

/* Those checked for any algorithm. */
property_set checked_in(const report *judged);
/* Those of the checked properties that have this verdict. */
property_set with_verdict(const algorithm_report *judged, verdict wanted);
/* Those of `required` that are violated, untested or not checked at all. */
property_set unmet_requirements(const algorithm_report *judged, property_set required);
/* An algorithm that is `broken_on_purpose` fails only by an unmet requirement. */
exit_status algorithm_status(const algorithm_report *judged, property_set required,
                             property_set unasked, bool broken_on_purpose);
/* The violation that matters most: one that fails the run, or else one of `named`. PROPERTY_COUNT
 * if there is none. */
property_id main_violation(const algorithm_report *judged, property_set named);

/* What a search has shown, all in all. */
typedef enum {
    CONCLUSION_FAILED,    /* it found a violation that fails the run */
    CONCLUSION_CUT_SHORT, /* it found none before a budget ran out */
    CONCLUSION_SAMPLED,   /* it found none, but was not to try every schedule */
    CONCLUSION_VERIFIED,  /* no schedule within the bounds has one */
} search_conclusion;

search_conclusion conclude_search(const algorithm_report *judged, bool cut_short);

/* The properties whose violation fails a run. Under c11 a data race is one. */
property_set failures_under(memory_model model);
property_set failures_of(const algorithm_report *judged);

#endif
