#include "course/goal.h"

#include <string.h>

#include "base/files.h"
#include "engine/replay/replay.h"
#include "explore/witness/run_audit.h"
#include "sp_audit/audit.h"

void add_starting_commands(text *to, const lab *which) {
    text_add_string(to, "use ");
    script_add_word(to, which->algorithm);
    ARRAY_EACH(key, &which->initial)
        text_add(to, " %lld", (long long)*key);
    const search_setting *setting = &which->rubric.items[0].setting;
    if (setting->reclaim != RECLAIM_NEVER)
        text_add(to, " --reclaim %s", reclaim_name(setting->reclaim));
    if (setting->has_model)
        text_add(to, " --memory-model %s", memory_model_name(setting->model));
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
    property_set wanted = PROPERTY_BIT(which->goal) & ~ALWAYS_CHECKED;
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

static bool same_keys(const key_list *one, const key_list *other) {
    return one->count == other->count &&
           (!one->count || memcmp(one->items, other->items, one->count * sizeof *one->items) == 0);
}

static bool has_lab_setup(const lab *which, const recording *begun, const recording *run,
                          text *story) {
    const setup *due = machine_setup(recording_machine(begun));
    const setup *start = run ? machine_setup(recording_machine(run)) : NULL;
    const char *difference = NULL;
    if (!start || start->algorithm != due->algorithm)
        difference = intern_format("is not of %s, as its code is now", base_name(which->algorithm));
    else if (!same_keys(&start->initial, &due->initial))
        difference = "starts from other keys than the lab's";
    else if (start->reclaim != due->reclaim || start->model != due->model ||
             memcmp(start->heights, due->heights, sizeof due->heights) != 0)
        difference = "has another scheme, memory model or heights than the lab's";
    if (difference)
        text_add(story, "This run %s. `lab %s` sets the right one up.", difference, which->name);
    return !difference;
}

/* The thread's operation with this number, from 0, or NULL. */
static const operation *given_operation(const recording *run, uint32_t thread, size_t number) {
    for (size_t position = 0; position < recording_position(run); position++) {
        const log_entry *entry = recording_entry(run, position);
        if (entry->kind == ENTRY_GIVE && entry->thread == thread && number-- == 0)
            return &entry->op;
    }
    return NULL;
}

/* How many entries of the run come before an operation that is not the lab's. */
static size_t length_on_course(const recording *begun, const recording *run) {
    map given = {0};
    size_t position = 0;
    for (; position < recording_position(run); position++) {
        const log_entry *entry = recording_entry(run, position);
        if (entry->kind != ENTRY_GIVE)
            continue;
        const operation *due =
            given_operation(begun, entry->thread, map_put(&given, entry->thread)->number++);
        if (!due || due->code != entry->op.code || due->key != entry->op.key)
            break;
    }
    map_free(&given);
    return position;
}

static recording *copy_until(const recording *run, size_t position) {
    trace_header header = replay_header(run, NULL);
    problem ignored;
    recording *copy = replay_log(machine_setup(recording_machine(run))->algorithm, &header,
                                 MAX_KEPT_EVENTS, &ignored);
    trace_header_free(&header);
    if (copy && position < recording_position(copy))
        recording_truncate(copy, position);
    return copy;
}

bool goal_is_met(const lab *which, const recording *begun, const recording *run, text *story) {
    if (!has_lab_setup(which, begun, run, story))
        return false;
    size_t length = which->threads ? length_on_course(begun, run) : recording_position(run);
    bool strays = length < recording_position(run);
    recording *part = strays ? copy_until(run, length) : NULL;
    algorithm_report result = {0};
    const finding *found = &result.findings[which->goal];
    bool met = (part || !strays) && audit_for(which, part ? part : run, &result) &&
               found->verdict == VIOLATED;
    if (met) {
        text_add_string(story, found->witness.text);
    } else if (strays) {
        const log_entry *entry = recording_entry(run, length);
        text_add(story, "This run does not %s before %s is given `", which->rubric.items[0].name,
                 thread_name(entry->thread).letters);
        print_operation(story, entry->op);
        text_add(story, "`, which is not the lab's. `lab %s` starts again.", which->name);
    } else {
        text_add(story, "This run does not %s.", which->rubric.items[0].name);
    }
    algorithm_report_free(&result);
    recording_free(part);
    return met;
}
