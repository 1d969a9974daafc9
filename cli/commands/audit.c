/* audit: the report on the trace so far. */
#include "cli/command.h"
#include "cli/page_runs.h"
#include "cli/view/report.h"

static void suggest_workload(const algorithm_report *shown) {
    PROPERTY_EACH(id, shown->checked & SP_PROPERTIES)
        if (shown->findings[id].verdict == UNTESTED) {
            print_safe("\nTo test the rest: random --threads 4 --ops 50 --range 16; audit\n");
            return;
        }
}

static exit_status run_audit(session *current, const arguments *given, problem *why) {
    report_options options = {.runs = session_runs(current)};
    algorithm_report result = {0};
    if (!report_options_read(given, TRACE_PROPERTIES, &options, why) ||
        !session_audit(current, &result, why))
        return STATUS_BAD_INPUT;
    report shown = {0};
    report_add(&shown, &result);
    exit_status status = present_report(&shown, &options, why);
    if (status == STATUS_FINE && session_interactive(current) && session_run(current) &&
        !options.json)
        suggest_workload(&shown.items[0]);
    report_free(&shown);
    return status;
}

COMMAND(audit, .name = "audit", .group = GROUP_JUDGE, .rank = 0,
        .summary = "judge the trace so far: SP1 to SP10 and linearizability",
        .help = "Each property is violated, held or untested. A violation comes with a witness:\n"
                "a sentence, the source line, and the events around it in a column a thread.\n"
                "Held means that no case in this trace breaks the rule, which is evidence and\n"
                "not proof. For an untested one the report says what would test it.\n"
                "\n"
                "The exit status is 1 if the trace is not linearizable, if the run has\n"
                "deadlocked or faulted, or if a required property is violated or untested.\n",
        .examples = "audit\n"
                    "audit --require SP1,SP6\n"
                    "audit --json report.json\n",
        .flags = FLAGS(REPORT_FLAGS), .needs = NEEDS_TRACE, .run = run_audit);
