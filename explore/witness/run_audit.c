#include "explore/witness/run_audit.h"

#include "explore/executions/checker.h"
#include "sp_audit/audit.h"
#include "sp_audit/image/wording.h"

enum { EVENTS_SHOWN = 16 }; /* in a witness */

excerpt last_events(const event_list *events, size_t most) {
    image memory = {0};
    excerpt lines = {0};
    bool begun = false;
    for (size_t i = 0; i < events->count; i++) {
        const event *next = &events->items[i];
        problem ignored;
        image_apply(&memory, next, NULL, &ignored);
        begun |= next->kind == EV_INVOKE;
        if (!begun || i + most < events->count)
            continue;
        text words = {0};
        word_event(&words, &memory, next);
        ARRAY_PUSH(&lines,
                   (excerpt_line){i, next->thread, next->kind, next->at, text_release(&words)});
    }
    image_free(&memory);
    return lines;
}

witness witness_at_end(const recording *run, symbol at, text *story) {
    const event_list *events = recording_events(run);
    return (witness){.trace = intern(COUNTEREXAMPLE_TRACE),
                     .event = events->count - 1,
                     .at = at,
                     .text = text_release(story),
                     .nearby = last_events(events, EVENTS_SHOWN)};
}

static void add_ending(const recording *run, const char *trace, algorithm_report *result) {
    const fault *faulted = machine_fault(recording_machine(run));
    text story = {0};
    if (faulted)
        text_add_string(&story, faulted->why.message);
    else if (!machine_stuck(recording_machine(run), &story))
        return;
    property_id broken = faulted ? MEMORY_SAFETY : DEADLOCK_FREEDOM;
    witness shown = witness_at_end(run, faulted ? faulted->at : NULL, &story);
    shown.trace = intern(trace);
    result->checked |= PROPERTY_BIT(broken);
    result->findings[broken] = (finding){.verdict = VIOLATED, .cases = 1, .witness = shown};
}

bool audit_run(const recording *run, const char *trace, property_set wanted,
               algorithm_report *result, problem *why) {
    trace_header header = setup_header(machine_setup(recording_machine(run)));
    property_set rerun = wanted & HISTORY_PROPERTIES;
    if (!is_set_structure(header.structure)) /* which has no specification but its code */
        rerun |= wanted & PROPERTY_BIT(LINEARIZABILITY);
    bool audited = audit_events(&header, recording_events(run), trace,
                                wanted & TRACE_PROPERTIES & ~rerun, result, why);
    trace_header_free(&header);
    if (audited && rerun)
        check_recording(run, trace, rerun, result);
    if (audited)
        add_ending(run, trace, result);
    return audited;
}
