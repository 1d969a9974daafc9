/* `flush`: under tso, a buffered store reaches memory. */
#include "cli/command.h"
#include "cli/session/move.h"
#include "cli/session/words.h"

static exit_status run_flush(session *current, const arguments *given, problem *why) {
    uint32_t thread;
    if (!read_thread(current, word_given_at(given, 0), &thread, why))
        return STATUS_BAD_INPUT;
    const machine *running = session_machine(current);
    if (machine_setup(running)->model != MODEL_TSO)
        return REFUSE(why, "only tso has store buffers; give --memory-model tso to 'use'");
    pending_list buffer = machine_pending(running, thread);
    size_t count = buffer.count;
    ARRAY_FREE(&buffer);
    if (!count)
        return REFUSE(why, "%s's store buffer is empty", thread_name(thread).letters);
    move made = move_begin(current);
    move_steps(&made, (turn){thread, flag_given(given, "--all") ? count : 1, CHOICE_FLUSH});
    return move_end(&made, given, why);
}

COMMAND(flush, .name = "flush", .group = GROUP_SCHEDULE, .rank = 2, .gives_way = true,
        .repeats = true, .usage = "[THREAD]",
        .summary = "under tso, let a thread's oldest buffered store reach memory",
        .help = "It is the step that a schedule calls A:flush. 'show' draws the buffers, and\n"
                "'explain tso' tells what they are.\n",
        .examples = "flush A\nflush B --all\n",
        .flags = FLAGS(FLAG("--all", NULL, ARG_NONE, "empty its buffer"), JSON_FLAG),
        .takes = {ARG_THREAD}, .most = 1, .needs = NEEDS_RUN, .run = run_flush);
