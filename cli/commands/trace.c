/* trace and save: the events so far, shown or written. */
#include "base/characters.h"
#include "base/parallel.h"
#include "cli/command.h"
#include "cli/common/destinations.h"
#include "cli/common/json.h"
#include "cli/common/terminal.h"
#include "cli/session/words.h"
#include "cli/view/event_lines.h"
#include "engine/replay/replay.h"
#include "traces/writer.h"

static trace_header header_to_save(const session *current) {
    if (current->run)
        return replay_header(current->run, current->has_seed ? &current->seed : NULL);
    const playback *record = current->record;
    trace_header header = trace_header_copy(session_header(current));
    if (is_replayable(&header) && record->steps_done < playback_step_count(record))
        cJSON_DeleteItemFromObjectCaseSensitive(header.more, "run");
    return header;
}

static exit_status save_to(session *current, const char *path, problem *why) {
    trace_header header = header_to_save(current);
    bool saved = trace_save(path, &header, session_events(current), why);
    trace_header_free(&header);
    if (saved && !is_standard_output(path))
        session_note_file(current, path);
    return saved ? STATUS_FINE : interrupted_or_refused();
}

static exit_status save_commands(session *current, const char *path, problem *why) {
    if (!current->run)
        return REFUSE(why, "this trace cannot be run again, so it has no commands; save it as "
                           "a .json file");
    text commands = {0};
    replay_commands(current->run, NULL, &commands);
    text_add_string(&commands, "\n");
    if (!write_and_free(path, &commands, why))
        return interrupted_or_refused();
    if (current->interactive)
        print_safe("  wrote the commands of this run to %s\n", path);
    return STATUS_FINE;
}

static exit_status run_save(session *current, const arguments *given, problem *why) {
    const char *path = given->words.items[0];
    if (has_ending(path, ".cset"))
        return save_commands(current, path, why);
    exit_status status = save_to(current, path, why);
    if (status == STATUS_FINE && current->interactive && !is_standard_output(path) &&
        !stop_requested())
        print_safe("  wrote %zu events to %s\n", session_events(current)->count, path);
    return status;
}

static size_t set_up_length(const event_list *events) {
    size_t length = 0;
    while (length < events->count &&
           (events->items[length].kind == EV_ALLOC || events->items[length].kind == EV_WRITE))
        length++;
    return length;
}

static bool read_selection(const session *current, const arguments *given, event_selection *which,
                           problem *why) {
    const event_list *events = session_events(current);
    int64_t from = (int64_t)set_up_length(events), to = INT64_MAX - 1, last = INT64_MAX;
    if (!flag_integer(given, "--from", 0, to, &from, why) ||
        !flag_integer(given, "--to", 0, to, &to, why) ||
        !flag_integer(given, "--last", 1, last, &last, why))
        return false;
    if (flag_given(given, "--to") && to < from && flag_given(given, "--from"))
        return FAIL(why, "--to is before --from");
    size_t end = (uint64_t)to < events->count ? (size_t)to + 1 : events->count;
    *which = (event_selection){.first = end, .end = end, .numbered = true};
    which->one_thread = flag_given(given, "--thread");
    if (which->one_thread &&
        !read_thread(current, flag_value(given, "--thread"), &which->thread, why))
        return false;
    while (which->first > (size_t)from && last > 0)
        last -= events->items[--which->first].thread == which->thread || !which->one_thread;
    return true;
}

static exit_status run_trace(session *current, const arguments *given, problem *why) {
    const char *json = flag_value(given, "--json");
    event_selection which;
    if (json && given->flags.count > 1)
        return REFUSE(why, "--json writes the whole trace, so it takes no other flag");
    if (!read_selection(current, given, &which, why))
        return STATUS_BAD_INPUT;
    exit_status status = json ? save_to(current, json, why) : STATUS_FINE;
    if (status != STATUS_FINE || is_standard_output(json))
        return status;
    if (which.first && !given->flags.count)
        print_safe("  events 0 to %zu are set-up; 'trace --from 0' shows them\n", which.first - 1);
    print_event_lines(stdout, session_header(current), session_events(current), which);
    return STATUS_FINE;
}

COMMAND(trace, .name = "trace", .group = GROUP_TRACE, .rank = 0,
        .summary = "list the events so far, with their numbers",
        .help = "With --json it writes the whole trace, as 'save' does.\n",
        .examples = "trace\ntrace --last 10\ntrace --thread A\n",
        .flags = FLAGS(FLAG("--from", "EVENT", ARG_NUMBER, "start here, and not after the set-up"),
                       FLAG("--to", "EVENT", ARG_NUMBER, "end with this one"),
                       FLAG("--last", "N", ARG_NUMBER, "only the last N"),
                       FLAG("--thread", "NAME", ARG_THREAD, "only this thread's"),
                       FLAG("--json", "FILE", ARG_TRACE_OUTPUT,
                            "write JSON to FILE; - is standard output")),
        .needs = NEEDS_TRACE, .run = run_trace);

COMMAND(save, .name = "save", .group = GROUP_TRACE, .rank = 1, .usage = "FILE",
        .summary = "write the trace, with all that it takes to run it again",
        .help = "The file appears whole or not at all, and an older one survives a failure. A\n"
                "name that ends in .gz is compressed, and - is standard output. If the name ends\n"
                "in .cset, it writes no trace, but a script of commands that repeat the run.\n",
        .examples = "save run.json\nsave answer.cset\n", .takes = {ARG_TRACE_OUTPUT}, .least = 1,
        .most = 1, .needs = NEEDS_TRACE, .run = run_save);
