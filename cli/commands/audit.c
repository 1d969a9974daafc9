/* audit: the report on the trace so far. */
#include "sp_audit/audit.h"
#include "cli/command.h"
#include "cli/page_runs.h"
#include "cli/view/report.h"
#include "explore/witness/run_audit.h"
#include "spec/spec.h"

static void suggest_workload(const algorithm_report *shown) {
    PROPERTY_EACH(id, shown->checked & SP_PROPERTIES)
        if (shown->findings[id].verdict == UNTESTED) {
            print_safe("\nTo test the rest: random --threads 4 --ops 50 --range 16; audit\n");
            return;
        }
}

#define AUDITED                                                                                    \
    (TRACE_PROPERTIES | HISTORY_PROPERTIES | PLAIN_PROPERTIES | PROPERTY_BIT(MUTUAL_EXCLUSION))

/* The ten properties say nothing of what is not a set. */
static property_set usual_checks(const session *current) {
    const cset_algorithm *algorithm = session_algorithm(current);
    if (spec_of_trace(session_header(current))->in_rounds)
        return PROPERTY_BIT(MUTUAL_EXCLUSION);
    if (algorithm && !algorithm->set_operations && spec_of_algorithm(algorithm))
        return PROPERTY_BIT(LINEARIZABILITY);
    bool has_base_points = trace_header_model(session_header(current)) == MODEL_SC;
    return algorithm && !is_set_structure(algorithm->structure)
               ? (has_base_points ? BASE_POINT_PROPERTIES : 0) | PROPERTY_BIT(LINEARIZABILITY)
               : TRACE_PROPERTIES;
}

/* Only the machine can tell a race, so a record has no such verdict. */
static property_set race_check(const session *current) {
    return current->run && setup_has_races(machine_setup(recording_machine(current->run)))
               ? PROPERTY_BIT(DATA_RACE_FREEDOM)
               : 0;
}

static bool judge_session(const session *current, property_set wanted, phase_source phases,
                          algorithm_report *result, problem *why) {
    const char *name = session_trace_name(current);
    if (current->run)
        return audit_run_with(current->run, phases, name, wanted, result, why);
    trace_header header = *session_header(current);
    header.phases = phases;
    return audit_events(&header, session_events(current), name, wanted, result, why);
}

static exit_status run_audit(session *current, const arguments *given, problem *why) {
    report_options options = {.runs = session_runs(current)};
    algorithm_report result = {0};
    property_set checks = 0;
    phase_source phases = PHASES_UNCHOSEN;
    if (!flag_properties(given, "--check", AUDITED, &checks, why) ||
        !read_phases(given, &phases, why))
        return STATUS_BAD_INPUT;
    checks = checks ? checks : usual_checks(current) | race_check(current);
    if (!report_options_read(given, checks, &options, why))
        return STATUS_BAD_INPUT;
    if (!judge_session(current, checks | (options.required & AUDITED), phases, &result, why))
        return interrupted_or_refused();
    result.checked |= checks | (options.required & AUDITED); /* untested, if nothing judged it */
    if (session_algorithm(current))
        note_object(session_algorithm(current), &result);
    report shown = {0};
    report_add(&shown, &result);
    exit_status status = present_report(&shown, &options, why);
    if (status == STATUS_FINE && current->interactive && current->run && !options.json)
        suggest_workload(&shown.items[0]);
    report_free(&shown);
    return status;
}

COMMAND(audit, .name = "audit", .group = GROUP_JUDGE, .rank = 0,
        .summary = "judge the trace so far: SP1 to SP10 and linearizability",
        .help = "Each property is violated, held, untested or unknown. A violation comes with a\n"
                "witness: a sentence, the source line, and the events around it, with a column\n"
                "for each thread. Held means that nothing in this trace breaks the rule, which\n"
                "is evidence and not proof. Untested means that the rule never applied, and the\n"
                "report says what would test it.\n"
                "\n"
                "A live run of plain C is also judged for data-race-freedom.\n"
                "\n"
                "--check chooses other properties, such as the two families 'serializability'\n"
                "and 'base-points', which 'explain' teaches. Those run the code again, so they\n"
                "are untested on another recorder's trace. An object with no spec gets\n"
                "base-points by default.\n"
                "\n"
                "The exit status is 1 if the trace is not linearizable, if the run has\n"
                "deadlocked or faulted, or if a required property is violated or untested. Under\n"
                "c11, a data race makes it 1 too.\n",
        .examples = "audit\n"
                    "audit --require SP1,SP6\n"
                    "audit --check base-points\n"
                    "audit --json report.json\n",
        .flags = FLAGS(REPEATED_FLAG("--check", "LIST", ARG_PROPERTY, "judge these instead"),
                       PHASES_FLAG, REPORT_FLAGS),
        .needs = NEEDS_TRACE, .run = run_audit);
