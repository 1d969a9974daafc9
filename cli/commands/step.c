/* thread, step, until, finish and play: scheduling by hand. */
#include <string.h>
#include <strings.h>

#include "cli/command.h"
#include "cli/common/terminal.h"
#include "cli/session/points.h"
#include "cli/session/words.h"

static exit_status choose_thread(session *current, const char *name, problem *why) {
    uint32_t thread;
    if (!read_thread(current, name, &thread, why))
        return STATUS_BAD_INPUT;
    session_choose_thread(current, thread);
    print_safe("  the current thread is %s\n", thread_name(thread).letters);
    return STATUS_FINE;
}

static exit_status run_thread(session *current, const arguments *given, problem *why) {
    const char *first = word_given_at(given, 0);
    if (given->words.count < 2 && !(first && strpbrk(first, ": ")))
        return choose_thread(current, first, why);
    char *name = join_words(&given->words, 0);
    size_t length = strcspn(name, ": ");
    const char *words = name + length + strspn(name + length, ": ");
    bool has_colon = name[length] == ':';
    name[length] = '\0';
    uint32_t thread;
    program operations = {0};
    problem ignored;
    bool sound = (has_colon || !parse_operation_name(session_algorithm(current), name, &ignored) ||
                  FAIL(why, "name the thread first, as in 'thread A: insert 2'")) &&
                 parse_thread(name, &thread, why) &&
                 read_program_for(current, thread, words, &operations, why);
    ARRAY_EACH(op, &operations)
        recording_give(current->run, thread, *op);
    ARRAY_FREE(&operations);
    free(name);
    return sound ? STATUS_FINE : STATUS_BAD_INPUT;
}

static command_handler run_play;

static exit_status run_step(session *current, const arguments *given, problem *why) {
    uint32_t thread;
    int64_t steps = 1;
    const char *first = word_given_at(given, 0);
    if (given->words.count == 1 && strchr(first, ':'))
        return run_play(current, given, why);
    bool only_counts = given->words.count == 1 && first[strspn(first, "0123456789")] == '\0';
    const char *count = word_given_at(given, !only_counts);
    if (!read_thread(current, only_counts ? NULL : first, &thread, why) ||
        (count && !parse_integer(count, "the count of steps", 1, INT64_MAX, &steps, why)))
        return STATUS_BAD_INPUT;
    move made = move_begin(current);
    point_watch *watch = points_begin(&made);
    move_steps(&made, (turn){thread, (uint64_t)steps, 0});
    points_end(watch);
    return move_end(&made, given, why);
}

static bool read_event_kind(const char *word, event_kind *kind, problem *why) {
    suggestion best = {.typed = word};
    for (int each = 0; each < EVENT_KINDS; each++) {
        *kind = (event_kind)each;
        if (strcasecmp(word, event_kind_name(*kind)) == 0)
            return true;
        suggestion_offer(&best, event_kind_name(*kind));
    }
    return suggestion_fail(&best, "event", "'help until' lists them", why);
}

static exit_status run_until_event(session *current, const arguments *given, problem *why) {
    uint32_t thread;
    event_kind kind;
    if (!read_thread(current, given->words.items[0], &thread, why) ||
        !read_event_kind(given->words.items[1], &kind, why))
        return STATUS_BAD_INPUT;
    move made = move_begin(current);
    point_watch *watch = points_begin(&made);
    move_until(&made, thread, kind);
    points_end(watch);
    return move_end(&made, given, why);
}

static exit_status play_turns(session *current, const schedule *turns, bool heeds_points,
                              const arguments *given, problem *why) {
    move made = move_begin(current);
    point_watch *watch = heeds_points ? points_begin(&made) : NULL;
    ARRAY_EACH(next, turns)
        move_steps(&made, *next);
    points_end(watch);
    return move_end(&made, given, why);
}

static exit_status run_finish(session *current, const arguments *given, problem *why) {
    char *joined = join_words(&given->words, 0);
    word_list names = split_list(joined);
    schedule turns = {0};
    bool sound = true;
    for (size_t i = 0; sound && (i < names.count || !i); i++) {
        ARRAY_PUSH(&turns, {.steps = TO_THE_END});
        sound = read_thread(current, names.count ? names.items[i] : NULL,
                            &ARRAY_LAST(&turns).thread, why);
    }
    word_list_free(&names);
    free(joined);
    exit_status status = sound ? play_turns(current, &turns, true, given, why) : STATUS_BAD_INPUT;
    ARRAY_FREE(&turns);
    return status;
}

static exit_status run_play(session *current, const arguments *given, problem *why) {
    char *words = join_words(&given->words, 0);
    schedule turns = {0};
    bool sound = parse_schedule(words, &turns, why);
    free(words);
    for (size_t i = 0; sound && i < turns.count; i++)
        sound = check_thread(current, turns.items[i].thread, why);
    exit_status status = sound ? play_turns(current, &turns, false, given, why) : STATUS_BAD_INPUT;
    ARRAY_FREE(&turns);
    return status;
}

COMMAND(thread, .name = "thread", .group = GROUP_SCHEDULE, .rank = 0,
        .usage = "[NAME[: OPERATIONS]]", .summary = "give a thread operations to run",
        .help = "Threads are named A to Z, then AA and on. The operations follow any that the\n"
                "thread has already. Nothing runs until you step it.\n"
                "\n"
                "A command that names no thread means the current one, which is the last that\n"
                "stepped. 'thread B' alone makes B the current thread.\n",
        .examples = "thread A: insert 2, delete 3\nthread B: search 2\n",
        .takes = {ARG_THREAD, ARG_OPERATION}, .most = ANY_NUMBER, .needs = NEEDS_RUN,
        .run = run_thread);

COMMAND(step, .name = "step", .synonyms = {"s", "n"}, .group = GROUP_SCHEDULE, .rank = 1,
        .repeats = true, .usage = "[THREAD] [N]",
        .summary = "let a thread make one shared access, or N",
        .help = "Without THREAD, the last thread steps again. In the REPL, so does Enter. A\n"
                "thread that meets a held lock stops there, and says who holds it. A deadlock or\n"
                "a fault makes the exit status 1.\n"
                "\n"
                "What no other thread can see, such as filling in a new node, takes no step of\n"
                "its own. Under tso and c11, 'step A:old' and the like make a choice; see 'help\n"
                "play'.\n",
        .examples = "step A\nstep B 3\n", .flags = FLAGS(JSON_FLAG),
        .takes = {ARG_THREAD, ARG_NUMBER}, .most = 2, .needs = NEEDS_TRACE, .run = run_step);

COMMAND(until, .name = "until", .group = GROUP_SCHEDULE, .rank = 2, .repeats = true,
        .usage = "THREAD EVENT", .summary = "step a thread until it has made an event of this kind",
        .help = "The kinds are invoke, return, begin-parse, end-parse, begin-modify, end-modify,\n"
                "alloc, read, write, cas, rmw, lock, unlock, trylock, wait, fence, flush,\n"
                "retire, free and contents.\n",
        .examples = "until A cas\nuntil B end-parse\n", .flags = FLAGS(JSON_FLAG),
        .takes = {ARG_THREAD, ARG_EVENT}, .least = 2, .most = 2, .needs = NEEDS_TRACE,
        .run = run_until_event);

COMMAND(finish, .name = "finish", .group = GROUP_SCHEDULE, .rank = 3, .usage = "[THREAD...]",
        .summary = "run a thread to its end, or until it has to wait",
        .examples = "finish A\nfinish B A\n", .flags = FLAGS(JSON_FLAG), .takes = {ARG_THREAD},
        .most = ANY_NUMBER, .needs = NEEDS_TRACE, .run = run_finish);

COMMAND(play, .name = "play", .group = GROUP_SCHEDULE, .rank = 6, .usage = "SCHEDULE",
        .summary = "follow a whole schedule, as witnesses print them",
        .help = "3A is three steps of A, A is one, and A* runs A to its end. A thread that has\n"
                "to wait says so and loses the rest of its turn.\n"
                "\n"
                "Under tso and c11 a step may have choices, which 'show' lists. A:flush lets the\n"
                "oldest store out of A's buffer. A:old reads the value before the newest, and\n"
                "A:old2 the one before that. If the step is a store, it counts as made just\n"
                "after that old value. A:fail makes a weak CAS fail. Plain A reads the newest\n"
                "value, and leaves its buffer as it is.\n",
        .examples = "play 3A 2B A\nplay 2A B* A*\n", .flags = FLAGS(JSON_FLAG),
        .takes = {ARG_THREAD}, .least = 1, .most = ANY_NUMBER, .needs = NEEDS_TRACE,
        .run = run_play);
