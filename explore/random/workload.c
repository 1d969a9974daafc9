#include "explore/random/workload.h"

#include <inttypes.h>

#include "engine/replay/replay.h"
#include "explore/random/sample.h"
#include "explore/witness/run_audit.h"
#include "report/properties.h"

enum { TRIAL_RUNS = 60 };

/* `run` has not begun. */
static char *commands_for(const recording *run, const workload *load) {
    text commands = {0};
    replay_commands(run, NULL, &commands);
    text_add(&commands,
             "; random --threads %" PRIu32 " --ops %" PRIu64 " --range %" PRId64
             " --update %u --seed %" PRIu64 "; audit%s",
             load->threads, load->operations, load->range, load->update_percent, load->seed,
             phases_notation(machine_setup(recording_machine(run))->phases));
    return text_release(&commands);
}

static void label_witnesses(algorithm_report *found, const char *commands, uint64_t seed) {
    PROPERTY_EACH(id, violated_in(found)) {
        witness *shown = &found->findings[id].witness;
        char *name = format_string("seed %" PRIu64, seed);
        shown->trace = intern(name);
        free(name);
        free(shown->replay);
        shown->replay = copy_string(commands);
    }
}

/* A run that never ends has no final contents, so it cannot vouch for the set. */
static void mark_unfinished(algorithm_report *found, const char *cause, const workload *load) {
    finding *of_set = &found->findings[LINEARIZABILITY];
    if (of_set->verdict == VIOLATED)
        return;
    of_set->verdict = UNKNOWN;
    free(of_set->note);
    of_set->note = format_string("with seed %" PRIu64 ", %s", load->seed, cause);
}

static random_run_ending run_and_audit(recording *run, const workload *load,
                                       algorithm_report *found, problem *why) {
    problem ending = {0};
    run_status status = run_workload(run, load, &ending).status;
    if (status == RUN_STOPPED)
        return RANDOM_RUN_AUDITED;
    if (!audit_run(run, "", TRACE_PROPERTIES, found, why))
        return RANDOM_RUN_REFUSED;
    if (status == RUN_ENDLESS || (status == RUN_DONE && ending.message[0]))
        mark_unfinished(found, ending.message, load);
    return status == RUN_ENDLESS ? RANDOM_RUN_ENDLESS : RANDOM_RUN_AUDITED;
}

random_run_ending audit_random_run(setup empty, workload load, algorithm_report *into,
                                   problem *why) {
    setup start = empty;
    rng random = rng_seeded(~load.seed);
    draw_keys(&start.initial, load.range, 4, &random); /* half, as inserts and deletes leave it */
    recording *run = recording_new(&start, why);
    setup_free(&start);
    if (!run) /* the inserts fail even alone, which the workload will show with a witness */
        run = recording_new(&empty, why);
    if (!run)
        return RANDOM_RUN_REFUSED;
    char *commands = commands_for(run, &load);
    algorithm_report found = {0};
    random_run_ending ending = run_and_audit(run, &load, &found, why);
    if (ending == RANDOM_RUN_REFUSED)
        problem_set(why, "%s, in: %s", why->message, commands);
    label_witnesses(&found, commands, load.seed);
    algorithm_report_merge(into, &found);
    free(commands);
    recording_free(run);
    return ending;
}

bool check_auditable(const cset_algorithm *algorithm, problem *why) {
    workload load = {.threads = 3, .operations = 3, .range = 3, .update_percent = 90};
    algorithm_report found = {0};
    random_run_ending ending = RANDOM_RUN_AUDITED;
    while (ending == RANDOM_RUN_AUDITED && load.seed++ < TRIAL_RUNS &&
           found.findings[MEMORY_SAFETY].verdict != VIOLATED)
        ending = audit_random_run((setup){.algorithm = algorithm, .phases = PHASES_MARKED}, load,
                                  &found, why);
    algorithm_report_free(&found);
    return ending != RANDOM_RUN_REFUSED;
}
