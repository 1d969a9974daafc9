#include "explore/witness/run_audit.h"

#include "base/json.h"
#include "explore/executions/checker.h"
#include "explore/witness/excerpt.h"
#include "report/properties.h"
#include "sp_audit/audit.h"
#include "sp_audit/image/wording.h"
#include "spec/spec.h"

enum { EVENTS_SHOWN = 16 }; /* in a witness */

witness witness_at_end(const recording *run, symbol at, text *story) {
    const event_list *events = recording_events(run);
    return (witness){.trace = intern(COUNTEREXAMPLE_TRACE),
                     .event = events->count - 1,
                     .at = at,
                     .text = text_release(story),
                     .nearby = last_rows(run, events->count, events->count - 1, EVENTS_SHOWN)};
}

static void tell_access(text *story, const image *memory, const event_list *events,
                        const racing_access *made, bool is_free) {
    static const char *const kinds[] = {[CSET_NOT_ATOMIC] = "plain", [CSET_VOLATILE] = "volatile"};
    if (!made->access) {
        text_add(story, "%s's %s of that block (%s)", thread_name(made->thread).letters,
                 is_free ? "free" : "allocation", made->at);
        return;
    }
    const event *what = &events->items[made->event];
    if (what->kind == EV_LOCK || what->kind == EV_TRYLOCK || what->kind == EV_UNLOCK)
        text_add(story, "%s's use of the lock ", thread_name(made->thread).letters);
    else
        text_add(story, "%s's %s %s of ", thread_name(made->thread).letters,
                 made->access->order < CSET_RELAXED ? kinds[made->access->order] : "atomic",
                 made->stores ? "write" : "read");
    word_location(story, memory, what->node, what->field);
    text_add(story, " (%s)", made->at);
}

static witness tell_unordered_sections(const recording *run, const data_race *race) {
    const thread_label first = thread_name(race->first.thread);
    const thread_label second = thread_name(race->second.thread);
    return (witness){
        .event = race->second.event,
        .text = format_string("%s gets the lock after %s, but need not see what %s wrote while it "
                              "held it: %s's acquire reads nothing, with acquire order, that %s's "
                              "release stored with release order",
                              second.letters, first.letters, first.letters, second.letters,
                              first.letters),
        .nearby = last_rows(run, race->second.event + 1, race->second.event, EVENTS_SHOWN)};
}

static witness tell_race(const recording *run, const data_race *race) {
    event_list so_far = *recording_events(run);
    so_far.count = race->second.event + 1;
    if (race->is_of_sections)
        return tell_unordered_sections(run, race);
    image memory = {0};
    problem ignored;
    ARRAY_EACH(next, &so_far)
        image_apply(&memory, next, NULL, &ignored);
    text story = {0};
    bool frees = !race->second.access;
    tell_access(&story, &memory, &so_far, frees ? &race->first : &race->second, false);
    text_add_string(&story, " races with ");
    tell_access(&story, &memory, &so_far, frees ? &race->second : &race->first, frees);
    text_add_string(&story, machine_setup(recording_machine(run))->model == MODEL_C11
                                ? ": no lock, and no release that is acquired, orders them"
                                : ": no lock or atomic access orders them");
    image_free(&memory);
    return (witness){.event = race->second.event,
                     .at = race->second.at,
                     .text = text_release(&story),
                     .nearby = last_rows(run, so_far.count, race->second.event, EVENTS_SHOWN)};
}

static bool ends_with_contents(const recording *run) {
    const event_list *events = recording_events(run);
    return events->count && ARRAY_LAST(events).kind == EV_CONTENTS;
}

static void withdraw(finding *found, verdict instead, const char *why) {
    finding_free(found);
    *found = (finding){.verdict = instead, .note = copy_string(why)};
}

/* Without keys not even the phases can be told; with them, only the rules that look at links need
 * more. */
static property_set needing_shape(const cset_plain *plain) {
    return !plain->missing_shape ? 0
           : !plain->key
               ? SP_PROPERTIES & ~PROPERTY_BIT(SP1)
               : PROPERTY_BIT(SP3) | PROPERTY_BIT(SP7) | PROPERTY_BIT(SP8) | PROPERTY_BIT(SP9);
}

static const char *assumption_of_model(const setup *start) {
    if (start->model == MODEL_SC && usual_model_of(start->algorithm) != MODEL_SC)
        return "it names memory orders weaker than seq_cst, but was run under sequential "
               "consistency";
    return start->model == MODEL_C11 && start->algorithm->plain ? "volatile counts as relaxed"
                                                                : NULL;
}

void note_assumptions(const setup *start, algorithm_report *result) {
    const char *of_code = start->algorithm->plain ? start->algorithm->plain->assumptions : NULL;
    const char *of_model = assumption_of_model(start);
    if ((!of_code && !of_model) || json_member(result->more, "assumptions"))
        return;
    json_add_string(more_members(result), "assumptions",
                    of_code && of_model ? intern_format("%s; %s", of_code, of_model)
                    : of_code           ? of_code
                                        : of_model);
}

static void judge_races_and_leaks(const recording *run, const char *trace, property_set wanted,
                                  algorithm_report *result) {
    const machine *simulator = recording_machine(run);
    const cset_plain *plain = machine_setup(simulator)->algorithm->plain;
    note_assumptions(machine_setup(simulator), result);
    wanted &= plain ? wanted : PROPERTY_BIT(DATA_RACE_FREEDOM);
    if (plain)
        PROPERTY_EACH(id, wanted & needing_shape(plain))
            withdraw(&result->findings[id], UNTESTED, plain->missing_shape);
    PROPERTY_EACH(id, wanted & PLAIN_PROPERTIES) {
        finding *found = &result->findings[id];
        text leak = {0};
        if (id == DATA_RACE_FREEDOM && machine_race(simulator)) {
            found->witness = tell_race(run, machine_race(simulator));
        } else if (id == LEAK_FREEDOM && machine_leak(simulator)) {
            text_add_string(&leak, machine_leak(simulator));
            found->witness = witness_at_end(run, NULL, &leak);
        }
        found->witness.trace = intern(trace);
        found->cases = found->witness.text || id == DATA_RACE_FREEDOM || ends_with_contents(run);
        found->verdict = found->witness.text ? VIOLATED : found->cases ? HELD : UNTESTED;
        result->checked |= PROPERTY_BIT(id);
        if (id == DATA_RACE_FREEDOM && found->verdict == HELD && machine_may_miss_race(simulator))
            withdraw(found, UNKNOWN, "the run is so long that cset has forgotten some accesses");
    }
}

/* Nobody knows how the run would have gone on. */
static void withdraw_all(const fault *unmodelled, algorithm_report *result) {
    char *why = format_string("%s (%s)", unmodelled->why.message,
                              unmodelled->at ? unmodelled->at : "no line");
    result->checked |= ALWAYS_CHECKED;
    PROPERTY_EACH(id, result->checked)
        if (result->findings[id].verdict != VIOLATED)
            withdraw(&result->findings[id], UNKNOWN, why);
    free(why);
}

static void add_ending(const recording *run, const char *trace, algorithm_report *result) {
    const fault *faulted = machine_fault(recording_machine(run));
    text story = {0};
    if (faulted && faulted->kind == FAULT_UNMODELLED) {
        withdraw_all(faulted, result);
        return;
    }
    if (faulted)
        text_add_string(&story, faulted->why.message);
    else if (!machine_deadlocked(recording_machine(run), &story))
        return;
    property_id broken = faulted ? MEMORY_SAFETY : DEADLOCK_FREEDOM;
    witness shown = witness_at_end(run, faulted ? faulted->at : NULL, &story);
    shown.trace = intern(trace);
    if (faulted)
        add_pending_row(run, faulted->thread, &shown);
    for (uint32_t thread = 0; !faulted && thread < machine_threads(recording_machine(run));
         thread++)
        if (machine_request(recording_machine(run), thread))
            add_pending_row(run, thread, &shown);
    result->checked |= PROPERTY_BIT(broken);
    result->findings[broken] = (finding){.verdict = VIOLATED, .cases = 1, .witness = shown};
}

const char *phases_notation(phase_source phases) {
    if (phases == PHASES_INFERRED)
        return " --phases inferred";
    return phases == PHASES_MARKED ? " --phases marked" : "";
}

void note_object(const cset_algorithm *algorithm, algorithm_report *result) {
    const spec *named = spec_of_algorithm(algorithm);
    if (!named || (named == &set_spec && algorithm->set_operations))
        return;
    json_add_string(more_members(result), "spec", named->name);
    if (!algorithm->set_operations)
        say_sp_is_left_out(result);
}

static bool audit_by(__typeof__(audit_events) *audit, const recording *run, phase_source phases,
                     const char *trace, property_set wanted, algorithm_report *result,
                     problem *why) {
    trace_header header = setup_header(machine_setup(recording_machine(run)));
    header.phases = phases ? phases : header.phases;
    memory_model model = machine_setup(recording_machine(run))->model;
    property_set of_sc = model == MODEL_SC ? 0 : wanted & HISTORY_PROPERTIES;
    wanted &= ~of_sc;
    property_set rerun = wanted & HISTORY_PROPERTIES;
    if (!spec_of_algorithm(machine_setup(recording_machine(run))->algorithm)) /* but its code */
        rerun |= wanted & PROPERTY_BIT(LINEARIZABILITY);
    bool audited = audit(&header, recording_events(run), trace, wanted & ~rerun, result, why);
    trace_header_free(&header);
    if (audited && rerun)
        check_recording(run, trace, rerun, result);
    if (audited && setup_has_races(machine_setup(recording_machine(run))))
        judge_races_and_leaks(run, trace, wanted, result);
    if (!audited)
        return false;
    PROPERTY_EACH(id, of_sc)
        withdraw(&result->findings[id], UNKNOWN, "it is defined for runs under sc");
    result->checked |= of_sc;
    if (model != MODEL_SC)
        note_model(result, model);
    add_ending(run, trace, result);
    return true;
}

bool audit_run(const recording *run, const char *trace, property_set wanted,
               algorithm_report *result, problem *why) {
    return audit_by(audit_events, run, PHASES_UNCHOSEN, trace, wanted, result, why);
}

bool audit_run_with(const recording *run, phase_source phases, const char *trace,
                    property_set wanted, algorithm_report *result, problem *why) {
    return audit_by(audit_events, run, phases, trace, wanted, result, why);
}

bool audit_run_verdicts(const recording *run, const char *trace, property_set wanted,
                        algorithm_report *result, problem *why) {
    return audit_by(audit_verdicts, run, PHASES_UNCHOSEN, trace, wanted, result, why);
}
