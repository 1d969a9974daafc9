#include "course/passing.h"

#include "course/technique/inquiry.h"
#include "engine/replay/scheduler.h"
#include "sp_audit/audit.h"

enum { STOPPED = 1, PASSING = 2, MOST_STOPS = 2000 };

static recording *begin(const setup *start, const rubric_item *item, problem *why) {
    const char *words[] = {[STOPPED] = item->stopped, [PASSING] = item->passes};
    recording *run = recording_new(start, why);
    for (uint32_t thread = STOPPED; run && thread <= PASSING; thread++) {
        program operations = {0};
        if (!parse_program(start->algorithm, words[thread], &operations, why)) {
            recording_free(run);
            return NULL;
        }
        ARRAY_EACH(each, &operations)
            recording_give(run, thread, *each);
        ARRAY_FREE(&operations);
    }
    return run;
}

/* Takes a step of A, and tells whether one of its events was in a modify phase. */
static bool steps_in_modify(recording *run, auditor *phases, size_t *seen) {
    const event_list *events = recording_events(run);
    bool modifies = false;
    problem ignored;
    for (recording_step(run, STOPPED); phases && *seen < events->count; ++*seen)
        modifies |= auditor_take(phases, &events->items[*seen], &ignored) &&
                    auditor_is_modifying(phases, STOPPED);
    return modifies || !phases;
}

/* The positions of the run at which A is to be stopped, in rising order. */
static key_list find_stops(recording *run, const rubric_item *item) {
    const setup *start = machine_setup(recording_machine(run));
    program first = {0};
    problem ignored;
    parse_program(start->algorithm, item->stopped, &first, &ignored);
    bool has_phases = op_kind_named(first.items[0].code->name) < OP_SEARCH;
    ARRAY_FREE(&first);
    trace_header header = setup_header(start);
    auditor *phases = has_phases && is_set_structure((cset_structure)start->algorithm->structure)
                          ? auditor_new(&header, "stopped", SP_PROPERTIES, &ignored)
                          : NULL;
    key_list stops = {0};
    size_t seen = 0;
    for (int step = 0; step < MOST_STOPS && !machine_fault(recording_machine(run)) &&
                       machine_state(recording_machine(run), STOPPED) == THREAD_READY;
         step++) {
        int64_t before = (int64_t)recording_position(run);
        if (!steps_in_modify(run, phases, &seen))
            continue;
        ARRAY_PUSH(&stops, before);
        ARRAY_PUSH(&stops, before + 1);
    }
    if (phases)
        auditor_free(phases);
    trace_header_free(&header);
    sort_keys(&stops);
    return stops;
}

static bool gets_past(recording *run, const rubric_item *item, text *feedback) {
    run_outcome outcome = run_steps(run, PASSING, TO_THE_END);
    if (outcome.status == RUN_DONE)
        return true;
    text_add(feedback, "While A's %s is stopped, B's %s cannot finish.\n", item->stopped,
             item->passes);
    text_add_string(feedback, "  ");
    tell_outcome(run, outcome, feedback);
    text_add_string(feedback, "\n");
    add_replay_of(feedback, run, "show");
    return false;
}

bool judge_passing(const setup *start, const rubric_item *item, text *feedback) {
    problem why;
    recording *run = begin(start, item, &why);
    if (!run) {
        text_add(feedback, "%s\n", why.message);
        return false;
    }
    key_list stops = find_stops(run, item);
    bool passed = stops.count;
    for (size_t i = stops.count; passed && i-- > 0;) {
        recording_truncate(run, (size_t)stops.items[i]);
        passed = gets_past(run, item, feedback);
    }
    if (passed)
        text_add(feedback, "B's %s finished at each of the %zu places where A's %s was stopped.\n",
                 item->passes, stops.count, item->stopped);
    else if (!stops.count)
        text_add(feedback, "A's %s changes nothing, so there is nowhere to stop it.\n",
                 item->stopped);
    ARRAY_FREE(&stops);
    recording_free(run);
    return passed;
}
