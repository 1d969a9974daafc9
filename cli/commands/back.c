/* back, forward and cancel: undoing steps, redoing them, and taking back operations. */
#include <inttypes.h>
#include <strings.h>

#include "base/parallel.h"
#include "cli/command.h"
#include "cli/common/json.h"
#include "cli/common/terminal.h"
#include "cli/session/move.h"
#include "cli/session/words.h"

static bool is_of_main(const recording *run, size_t position, entry_kind kind) {
    const log_entry *entry = recording_entry(run, position);
    return entry->kind == kind && entry->thread == 0;
}

/* The steps of the solo operation that ends just before `end`, or 0 if none does. */
static size_t solo_steps_before(const recording *run, size_t end) {
    size_t start = end;
    while (start > 0 && is_of_main(run, start - 1, ENTRY_STEP))
        start--;
    bool whole = start > 0 && is_of_main(run, start - 1, ENTRY_GIVE) &&
                 recording_entry(run, end - 1)->after == THREAD_IDLE;
    return whole ? end - start : 0;
}

/* What ran at once is undone at once. */
static uint64_t undo_run(recording *run, uint64_t wanted) {
    uint64_t undone = 0, steps = 0;
    for (size_t end = recording_position(run); end > 0 && undone < wanted;) {
        size_t solo = solo_steps_before(run, end), length = solo ? solo : 1;
        bool is_step = recording_entry(run, end - 1)->kind == ENTRY_STEP;
        undone += is_step;
        steps += is_step ? length : 0;
        end -= length;
    }
    recording_back(run, steps);
    return undone;
}

static uint64_t redo_run(recording *run, uint64_t wanted) {
    uint64_t redone = 0;
    for (; redone < wanted && !stop_requested(); redone++) {
        bool solo = machine_state(recording_machine(run), 0) == THREAD_IDLE;
        if (!recording_forward(run, 1))
            break;
        while (solo && machine_state(recording_machine(run), 0) != THREAD_IDLE &&
               recording_forward(run, 1))
            continue;
    }
    return redone;
}

static uint64_t shift_playback(playback *record, uint64_t wanted, bool backwards) {
    size_t done = record->steps_done;
    size_t room = backwards ? done : playback_step_count(record) - done;
    size_t steps = wanted < room ? wanted : room;
    playback_seek(record, backwards ? done - steps : done + steps);
    return steps;
}

static bool read_count(const arguments *given, uint64_t *count, problem *why) {
    const char *word = given->words.count ? given->words.items[0] : "1";
    int64_t number = INT64_MAX;
    bool sound = strcasecmp(word, "all") == 0 ||
                 parse_integer(word, "the count of steps", 1, INT64_MAX, &number, why);
    *count = (uint64_t)number;
    return sound;
}

static exit_status run_back(session *current, const arguments *given, problem *why) {
    uint64_t wanted;
    if (!read_count(given, &wanted, why))
        return STATUS_BAD_INPUT;
    move made = move_begin(current);
    playback *record = current->record;
    uint64_t undone =
        record ? shift_playback(record, wanted, true) : undo_run(current->run, wanted);
    json_add_count(made.json, "steps", undone);
    if (stop_requested() && !record)
        move_remark(&made, STATUS_NO_ANSWER,
                    "interrupted, perhaps further back than asked; 'forward' redoes the steps");
    else if (!undone)
        move_remark(&made, STATUS_FINE, "there is no step to undo");
    else
        move_remark(&made, STATUS_FINE, "undid %" PRIu64 " step%s%s", undone,
                    undone == 1 ? "" : "s", undone < wanted ? ", back to the start" : "");
    return move_end(&made, given, why);
}

static exit_status run_forward(session *current, const arguments *given, problem *why) {
    uint64_t wanted;
    if (!read_count(given, &wanted, why))
        return STATUS_BAD_INPUT;
    move made = move_begin(current);
    playback *record = current->record;
    uint64_t redone =
        record ? shift_playback(record, wanted, false) : redo_run(current->run, wanted);
    json_add_count(made.json, "steps", redone);
    if (stop_requested() && !record)
        move_note(&made, (run_outcome){RUN_STOPPED, 0});
    else if (!redone)
        move_remark(&made, STATUS_FINE, "there is no undone step to redo%s",
                    record ? "" : "; 'step' takes a new one");
    else if (!record)
        move_note(&made, (run_outcome){RUN_DONE, ARRAY_LAST(session_events(current)).thread});
    return move_end(&made, given, why);
}

/* Of any thread but main, whose operations run at once. */
static bool last_given_thread(const recording *run, uint32_t *thread, problem *why) {
    for (size_t i = recording_position(run); i-- > 0;)
        if (recording_entry(run, i)->kind == ENTRY_GIVE &&
            (*thread = recording_entry(run, i)->thread))
            return true;
    return FAIL(why, "no thread has been given an operation");
}

static exit_status run_cancel(session *current, const arguments *given, problem *why) {
    const char *name = word_given_at(given, 0), *extent = word_given_at(given, 1);
    uint32_t thread;
    if (!(name ? read_thread(current, name, &thread, why)
               : last_given_thread(current->run, &thread, why)))
        return STATUS_BAD_INPUT;
    if (extent && strcasecmp(extent, "all") != 0)
        return REFUSE(why, "unexpected '%.80s'; it takes back the last operation, or 'all'",
                      extent);
    thread_view view = machine_view(session_machine(current), thread);
    size_t waiting = view.operation_count - view.started;
    if (!waiting)
        return REFUSE(why, "%s has no operation that has not begun; 'back' undoes steps",
                      thread_name(thread).letters);
    size_t count = extent ? waiting : 1;
    text words = {0};
    print_program(&words, view.operations + view.operation_count - count, count);
    while (count--)
        recording_withdraw(current->run, thread);
    print_safe("  took back %s's %s\n", thread_name(thread).letters, text_string(&words));
    text_free(&words);
    return STATUS_FINE;
}

COMMAND(cancel, .name = "cancel", .group = GROUP_SCHEDULE, .rank = 9, .usage = "[THREAD [all]]",
        .summary = "take back an operation that has not begun",
        .help = "It takes the last one that the thread was given, or all that have not begun.\n"
                "Without THREAD, it takes the last one that any thread was given.\n",
        .examples = "cancel\ncancel B all\n", .takes = {ARG_THREAD, ARG_TEXT}, .most = 2,
        .needs = NEEDS_RUN, .gives_way = true, .run = run_cancel);

COMMAND(back, .name = "back", .synonyms = {"undo"}, .repeats = true, .group = GROUP_SCHEDULE,
        .rank = 4, .usage = "[N|all]", .summary = "undo the last step, or N",
        .help = "Threads keep the operations that they were given. An operation that ran alone,\n"
                "such as 'insert 2', counts as one step.\n",
        .examples = "back\nback 3\nback all\n", .flags = FLAGS(JSON_FLAG), .takes = {ARG_NUMBER},
        .most = 1, .needs = NEEDS_TRACE, .run = run_back);

COMMAND(forward, .name = "forward", .synonyms = {"redo", "next"}, .repeats = true,
        .group = GROUP_SCHEDULE, .rank = 5, .usage = "[N|all]",
        .summary = "redo a step that was undone, or N",
        .help = "With 'back all' first, it walks through a loaded trace or a failure in its own\n"
                "order. Taking any other step forgets what was undone.\n",
        .examples = "forward\nforward 3\n", .flags = FLAGS(JSON_FLAG), .takes = {ARG_NUMBER},
        .most = 1, .needs = NEEDS_TRACE, .run = run_forward);
