#include "explore/verify.h"

#include "base/parallel.h"
#include "engine/replay/replay.h"
#include "explore/random/sample.h"
#include "explore/shrink/shrink.h"
#include "explore/witness/run_audit.h"
#include "report/properties.h"

enum { LONGEST_SHOWN_WHOLE = 90 };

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

static void retell(const counterexample *example, property_id broken, finding *found) {
    witness told = {0};
    recording *run = counterexample_confirm(example, broken, &told);
    if (!run)
        return;
    show_whole_run(run, &told);
    told.scenario = scenario_of(example);
    told.replay = replay_of(run, example, broken);
    witness_free(&found->witness);
    found->witness = told;
    recording_free(run);
}

property_set violated_in(const algorithm_report *judged) {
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
