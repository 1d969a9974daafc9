/* reload: the same run on the edited file. */
#include "cli/command.h"
#include "cli/session/move.h"
#include "engine/registry.h"
#include "engine/replay/replay.h"

static recording *run_on(const cset_algorithm *edited, const recording *run, problem *why) {
    trace_header header = replay_header(run, NULL);
    recording *again = replay_log(edited, &header, MAX_KEPT_EVENTS, why);
    trace_header_free(&header);
    if (!again)
        problem_set(why, "%s; 'use %s' starts afresh", why->message, edited->file);
    return again;
}

static exit_status run_reload(session *current, const arguments *given, problem *why) {
    const cset_algorithm *before = session_algorithm(current);
    if (!algorithm_path(before))
        return REFUSE(why, "%s is built in; 'new mine.c --from %s' makes a copy to edit",
                      before->name, before->name);
    const cset_algorithm *edited = load_algorithm_file(before->file, why);
    if (edited && before->original)
        edited = choose_spec(edited, before->spec, why);
    recording *again = edited ? run_on(edited, current->run, why) : NULL;
    if (!again)
        return interrupted_or_refused();
    path_list copies;
    ARRAY_COPY(&copies, &current->copies);
    session_start_run(current, again, NULL);
    current->copies = copies;
    move made = move_begin(current);
    if (edited == before)
        move_remark(&made, STATUS_FINE, "%s has not changed", before->file);
    else
        move_remark(&made, STATUS_FINE, "compiled %s%s", edited->file,
                    recording_position(again) ? ", and took the same steps again" : "");
    memory_model model = machine_setup(recording_machine(again))->model;
    if (usual_model_of(edited) != usual_model_of(before) && usual_model_of(edited) != model)
        move_remark(&made, STATUS_FINE, "the run stays under %s; 'use %s' would start one under %s",
                    memory_model_name(model), edited->file,
                    memory_model_name(usual_model_of(edited)));
    move_note(&made, (run_outcome){RUN_DONE, 0});
    return move_end(&made, given, why);
}

COMMAND(reload, .name = "reload", .group = GROUP_STRUCTURE, .rank = 96,
        .summary = "compile your file again, and repeat the run on it",
        .help = "The keys and the threads' operations stay the same. The schedule so far is\n"
                "played again, as far as the new code can follow it. If the file does not\n"
                "compile, nothing changes.\n",
        .needs = NEEDS_RUN, .run = run_reload);
