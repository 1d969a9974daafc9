#include "course/goal.h"

#include <strings.h>

#include "explore/witness/run_audit.h"
#include "frontend/user_file.h"
#include "sp_audit/audit.h"

void add_starting_commands(text *to, const lab *which) {
    text_add_string(to, "use ");
    script_add_word(to, which->algorithm);
    ARRAY_EACH(key, &which->initial)
        text_add(to, " %lld", (long long)*key);
    if (which->threads)
        text_add(to, "; %s", which->threads);
}

/* The run's events and, if no operation is running, what a look at the contents would find. */
static event_list events_with_contents(const recording *run) {
    event_list events = {0};
    ARRAY_EACH(each, recording_events(run))
        event_list_add(&events, each);
    machine *copy = machine_copy(recording_machine(run));
    problem ignored;
    machine_listen(copy, event_list_sink(&events), NULL);
    machine_contents(copy, &ignored);
    machine_free(copy);
    return events;
}

/* Whether some key was put in more often than it was taken out or is there now. */
static bool has_lost_insert(const trace_header *header, const event_list *events) {
    if (ARRAY_LAST(events).kind != EV_CONTENTS)
        return false;
    map balance = {0}, invokes = {0};
    ARRAY_EACH(key, &header->initial)
        map_put(&balance, (uint64_t)*key)->number++;
    ARRAY_EACH(each, events) {
        if (each->kind == EV_INVOKE)
            map_put(&invokes, each->thread)->pointer = each;
        const event *invoke =
            each->kind == EV_RETURN ? map_put(&invokes, each->thread)->pointer : NULL;
        if (invoke && each->value.number)
            map_put(&balance, (uint64_t)invoke->key.number)->number +=
                (uint64_t)((invoke->op == OP_INSERT) - (invoke->op == OP_DELETE));
    }
    for (size_t i = 0; i < ARRAY_LAST(events).key_count; i++)
        map_put(&balance, (uint64_t)ARRAY_LAST(events).keys[i])->number--;
    bool lost = false;
    MAP_EACH(entry, &balance)
        lost |= (int64_t)entry->number > 0;
    map_free(&balance);
    map_free(&invokes);
    return lost;
}

static bool audit_for(const lab *which, const recording *run, algorithm_report *result) {
    problem ignored;
    property_set wanted = PROPERTY_BIT(which->goal) & TRACE_PROPERTIES;
    if (which->goal != LINEARIZABILITY)
        return audit_run(run, "lab", wanted, result, &ignored);
    trace_header header = setup_header(machine_setup(recording_machine(run)));
    event_list events = events_with_contents(run);
    bool audited = (!which->loses_insert || has_lost_insert(&header, &events)) &&
                   audit_events(&header, &events, "lab", wanted, result, &ignored);
    event_list_free(&events);
    trace_header_free(&header);
    return audited;
}

static bool runs_lab_code(const lab *which, const recording *run, text *messages) {
    const cset_algorithm *running = machine_setup(recording_machine(run))->algorithm;
    problem ignored;
    return is_user_path(which->algorithm)
               ? running == load_user_algorithm(which->algorithm, messages, &ignored)
               : strcasecmp(running->name, which->algorithm) == 0;
}

bool goal_is_met(const lab *which, const recording *run, text *story, text *messages) {
    if (!run || !runs_lab_code(which, run, messages)) {
        text_add(story, "This is not a run of %s, as its code is now.", which->algorithm);
        return false;
    }
    algorithm_report result = {0};
    const finding *found = &result.findings[which->goal];
    bool met = audit_for(which, run, &result) && found->verdict == VIOLATED;
    if (met)
        text_add_string(story, found->witness.text);
    else
        text_add(story, "This run does not %s.", which->rubric.items[0].name);
    algorithm_report_free(&result);
    return met;
}
