#include "explore/verify.h"

#include <inttypes.h>

#include "base/parallel.h"
#include "engine/replay.h"
#include "explore/run_audit.h"
#include "explore/sample.h"
#include "explore/shrink/shrink.h"
#include "sp_audit/properties.h"

enum { LONGEST_SHOWN_WHOLE = 90 };

static void tell_initial(const setup *start, text *story) {
    text_add_string(story, "from {");
    ARRAY_EACH(key, &start->initial)
        text_add(story, "%s%" PRId64, key == start->initial.items ? "" : ", ", *key);
    text_add_string(story, "}");
}

void tell_scenario(const scenario *scene, text *story) {
    const char *separator = "";
    if (scene->start.algorithm->set_operations || scene->start.initial.count) {
        tell_initial(&scene->start, story);
        separator = ", ";
    }
    for (uint32_t i = 0; i < scene->programs.count; i++) {
        const program *own = &scene->programs.items[i];
        if (!own->count)
            continue;
        text_add(story, "%s%s: ", separator, thread_name(i + 1).letters);
        print_program(story, own->items, own->count);
        separator = "; ";
    }
}

static const char *plural(unsigned count) {
    return count == 1 ? "" : "s";
}

void tell_scope(const search_options *options, text *scope) {
    if (options->scene.programs.count) {
        text_add_string(scope, "one scenario (");
        tell_scenario(&options->scene, scope);
        text_add_string(scope, ")");
    } else {
        text_add(scope, "%u thread%s × %u operation%s on %u key%s%s", options->threads,
                 plural(options->threads), options->operations, plural(options->operations),
                 options->keys, plural(options->keys), options->given_initial ? ", " : "");
        if (options->given_initial)
            tell_initial(&options->scene.start, scope);
    }
    if (options->scene.start.reclaim != RECLAIM_NEVER)
        text_add(scope, ", with reclamation by %s", reclaim_name(options->scene.start.reclaim));
}

static char *scenario_of(const counterexample *example) {
    text story = {0};
    tell_scenario(&example->scene, &story);
    text_add_string(&story, "; schedule ");
    print_schedule(&story, &example->steps);
    if (example->cycle.count) {
        text_add_string(&story, ", then for ever ");
        print_schedule(&story, &example->cycle);
    }
    return text_release(&story);
}

/* One trace cannot show that something goes on for ever, so there the picture has to do. */
static char *replay_of(const recording *run, const counterexample *example, property_id broken) {
    text commands = {0};
    replay_commands(run, NULL, &commands);
    size_t position = recording_position(run);
    if (example->contents && position && recording_entry(run, position - 1)->kind != ENTRY_CONTENTS)
        text_add_string(&commands, "; contents");
    if (has_property(HISTORY_PROPERTIES, broken))
        text_add(&commands, "; audit --check %s", property_of(broken)->name);
    else if (!has_property(PROGRESS_PROPERTIES, broken))
        text_add_string(&commands, "; audit");
    else if (property_of(broken)->fails_run)
        text_add(&commands, "; show; verify --check %s", property_of(broken)->name);
    else
        text_add_string(&commands, "; show");
    return text_release(&commands);
}

static void show_whole_run(const recording *run, witness *told) {
    excerpt whole = last_events(recording_events(run), LONGEST_SHOWN_WHOLE + 1);
    witness dropped = {.nearby = whole};
    if (whole.count <= LONGEST_SHOWN_WHOLE) {
        dropped.nearby = told->nearby;
        told->nearby = whole;
    }
    witness_free(&dropped);
}

static recording *confirm_regardless(const counterexample *example, property_id broken,
                                     witness *told) {
    bool stopped = stop_requested();
    request_stop(false);
    recording *run = counterexample_confirm(example, broken, told);
    if (stopped)
        request_stop(true);
    return run;
}

recording *failing_run(const search_result *result, property_id broken) {
    return confirm_regardless(&result->examples[broken], broken, NULL);
}

static void retell(const counterexample *example, property_id broken, finding *found) {
    witness told = {0};
    recording *run = confirm_regardless(example, broken, &told);
    if (!run)
        return;
    show_whole_run(run, &told);
    told.scenario = scenario_of(example);
    told.replay = replay_of(run, example, broken);
    witness_free(&found->witness);
    found->witness = told;
    recording_free(run);
}

static property_set violated_in(const algorithm_report *judged) {
    property_set violated = 0;
    PROPERTY_EACH(id, judged->checked)
        if (judged->findings[id].verdict == VIOLATED)
            violated |= PROPERTY_BIT(id);
    return violated;
}

bool verify(const verify_options *options, search_result *result, problem *why) {
    if (options->samples ? !sample_schedules(options, result, why)
                         : !search(&options->search, result, why))
        return false;
    property_set violated = violated_in(&result->report);
    /* The Ctrl-C that ended the search spares the shrinking, and a second one ends that. */
    bool stopped = stop_requested();
    request_stop(false);
    shrink(&options->search, violated, result->examples);
    if (stopped)
        request_stop(true);
    PROPERTY_EACH(id, violated)
        retell(&result->examples[id], id, &result->report.findings[id]);
    return true;
}
