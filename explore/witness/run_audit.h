/* The verdicts on one simulated run. */
#ifndef EXPLORE_WITNESS_RUN_AUDIT_H
#define EXPLORE_WITNESS_RUN_AUDIT_H

#include "engine/replay/recording.h"
#include "report/report.h"

/* The auditor's verdicts on the `wanted` properties and, if the run is now deadlocked or has
 * faulted, a violation of deadlock-freedom or memory-safety. `trace` is the name that witnesses
 * give. False if the algorithm recorded what no trace may hold. */
bool audit_run(const recording *run, const char *trace, property_set wanted,
               algorithm_report *result, problem *why);
/* The same with its phases chosen anew, unless that is PHASES_UNCHOSEN. */
bool audit_run_with(const recording *run, phase_source phases, const char *trace,
                    property_set wanted, algorithm_report *result, problem *why);
/* The same as audit_run, but sooner, since it may leave out warnings and evasions. */
bool audit_run_verdicts(const recording *run, const char *trace, property_set wanted,
                        algorithm_report *result, problem *why);
/* What `audit` needs after it to choose these: " --phases marked", or "". */
const char *phases_notation(phase_source phases);
/* Gives the report the member "assumptions", if the algorithm's verdicts rest on any. */
void note_assumptions(const setup *start, algorithm_report *result);

#define COUNTEREXAMPLE_TRACE "counterexample"

/* A witness in that trace, whose offending event is the run's last. Takes the story. */
witness witness_at_end(const recording *run, symbol at, text *story);
/* Adds the specification's name, unless it is a set's, and why SP1-SP10 are left out. */
void note_object(const cset_algorithm *algorithm, algorithm_report *result);

#endif
