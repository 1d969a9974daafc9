/* break, watch, display, clear and continue: where a run is to stop, and running to there. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/parallel.h"
#include "cli/batch.h"
#include "cli/common/reply.h"
#include "cli/session/code_places.h"
#include "cli/session/points.h"
#include "cli/session/words.h"

/* One that is there already is not made twice. */
static void set_point(session *current, debug_point wanted, const char *more) {
    const debug_point *point = NULL;
    ARRAY_EACH(each, &current->debugging.points)
        if (each->kind == wanted.kind && each->what == wanted.what &&
            each->one_thread == wanted.one_thread &&
            (!each->one_thread || each->thread == wanted.thread))
            point = each;
    text words = {0};
    word_point(&words, point ? point : add_point(current, wanted));
    if (wanted.kind == BREAKPOINT || wanted.kind == WATCHPOINT)
        print_safe("  %s%s\n", text_string(&words), more);
    text_free(&words);
}

static bool read_break_place(const session *current, const char *word, code_place *place,
                             problem *why) {
    uint32_t thread;
    if (word)
        return read_place(current, word, place, why);
    return (current_thread(current, &thread, why) &&
            (*place = place_of_thread(current, thread)).line) ||
           FAIL(why, "no thread is at a line; give FILE:LINE, or a function");
}

static exit_status run_break(session *current, const arguments *given, problem *why) {
    const char *word = word_given_at(given, 0), *name = word_given_at(given, 1);
    if (name && strcmp(name, "if") == 0)
        return REFUSE(why, "a breakpoint has no condition, but it may name a thread; "
                           "'watch' stops when a value changes");
    size_t last = name && strcasecmp(name, "thread") == 0 && given->words.count > 2 ? 2 : 1;
    if (given->words.count > last + 1)
        return REFUSE(why, "unexpected '%.80s'; usage: break [PLACE [THREAD]]",
                      given->words.items[last + 1]);
    debug_point point = {.kind = BREAKPOINT, .one_thread = name};
    code_place asked, place;
    if ((name && !parse_thread(given->words.items[last], &point.thread, why)) ||
        !read_break_place(current, word, &asked, why))
        return STATUS_BAD_INPUT;
    place = asked;
    if (word && !move_to_code(current, &place, why))
        return STATUS_BAD_INPUT;
    point.what = place_name(place);
    bool has_moved = place.line != asked.line && isdigit((unsigned char)word[strlen(word) - 1]);
    set_point(current, point,
              has_moved ? intern_format(", the first line from %zu on where a thread can be seen",
                                        asked.line)
                        : "");
    return STATUS_FINE;
}

/* What needs no thread means the same whichever thread steps, so that reading comes first. */
static exit_status run_watch(session *current, const arguments *given, problem *why) {
    debug_point point = {.kind = WATCHPOINT};
    if (!read_expression(current, &given->words, &point.what, &point.thread, &point.one_thread,
                         why))
        return STATUS_BAD_INPUT;
    evaluation now = {0};
    bool sound = !point.one_thread && evaluate_now(current, NULL, point.what, &now, NULL, why);
    if (!sound) {
        sound = evaluate_now(current, &point.thread, point.what, &now, NULL, why);
        point.one_thread = now.is_local;
    }
    if (sound)
        set_point(current, point, intern_format(", which is %s", text_string(&now.value)));
    else if (now.lacks_node)
        set_point(current, point, intern_format("; so far %s", why->message));
    text_free(&now.value);
    return sound || now.lacks_node ? STATUS_FINE : STATUS_BAD_INPUT;
}

static exit_status remove_displays(session *current, const arguments *given, problem *why);

static exit_status run_display(session *current, const arguments *given, problem *why) {
    static const char *const views[] = {"show", "threads", "list", "locals", "backtrace"};
    const char *word = given->words.count ? given->words.items[0] : "show";
    debug_point point = {.kind = DISPLAYED_VIEW,
                         .what = intern(strcmp(word, "bt") ? word : "backtrace")};
    if (given->words.count == 1 && strcasecmp(word, "off") == 0)
        return remove_displays(current, &(arguments){0}, why);
    if (given->words.count == 1 && strcasecmp(word, "on") == 0)
        point.what = intern("show");
    if (given->words.count > 1 ||
        position_of_name(point.what, views, COUNT_OF(views)) == COUNT_OF(views)) {
        point.kind = DISPLAYED_VALUE;
        if (!read_expression(current, &given->words, &point.what, &point.thread, &point.one_thread,
                             why))
            return STATUS_BAD_INPUT;
    }
    if (!show_display(current, &point, why))
        return STATUS_BAD_INPUT;
    set_point(current, point, "");
    return STATUS_FINE;
}

/* Removing. */

static bool is_display(const debug_point *point) {
    return point->kind == DISPLAYED_VALUE || point->kind == DISPLAYED_VIEW;
}

/* A number, a place or an expression. */
static bool is_meant_by(const session *current, const debug_point *point, const char *word) {
    code_place place;
    if (!word[strspn(word, "0123456789")])
        return strtoull(word, NULL, 10) == point->number;
    if (point->kind != BREAKPOINT || strcmp(point->what, word) == 0)
        return strcmp(point->what, word) == 0;
    return session_header(current) && read_place(current, word, &place, &(problem){0}) &&
           move_to_code(current, &place, &(problem){0}) && place_name(place) == point->what;
}

static bool is_chosen(const session *current, const debug_point *point, const char *word,
                      bool of_displays) {
    if (strcasecmp(word, "all") == 0)
        return is_display(point) == of_displays;
    return (!of_displays || is_display(point)) && is_meant_by(current, point, word);
}

static exit_status remove_points(session *current, const word_list *words, bool of_displays,
                                 problem *why) {
    debug_settings *settings = &current->debugging;
    ARRAY_EACH(word, words) {
        bool exists = strcasecmp(*word, "all") == 0;
        ARRAY_EACH(point, &settings->points)
            exists |= is_chosen(current, point, *word, of_displays);
        if (!exists)
            return REFUSE(why, "there is no %s %.80s; 'info breakpoints' lists them",
                          of_displays ? "display" : "breakpoint or watchpoint", *word);
    }
    text removed = {0};
    ARRAY_EACH(word, words)
        for (size_t i = 0; i < settings->points.count; i++)
            if (is_chosen(current, &settings->points.items[i], *word, of_displays)) {
                text_add_string(&removed, "  removed ");
                word_point(&removed, &settings->points.items[i]);
                text_add_string(&removed, "\n");
                remove_point(current, &settings->points.items[i--]);
            }
    print_safe("%s", removed.length ? text_string(&removed) : "  there is none to remove\n");
    text_free(&removed);
    return STATUS_FINE;
}

static exit_status run_clear(session *current, const arguments *given, problem *why) {
    return remove_points(current, &given->words, false, why);
}

static exit_status remove_displays(session *current, const arguments *given, problem *why) {
    const word_list all = {(char *[]){"all"}, 1, 1};
    return remove_points(current, given->words.count ? &given->words : &all, true, why);
}

/* Continuing. */

static uint32_t last_stepped_thread(const recording *run) {
    size_t position = recording_position(run) - 1;
    while (recording_entry(run, position)->kind != ENTRY_STEP)
        position--;
    return recording_entry(run, position)->thread;
}

/* The steps that were undone, or the rest of a trace with no code. */
static void redo_steps(move *made, point_watch *watch) {
    session *current = made->current;
    playback *record = current->record;
    run_outcome outcome = {RUN_DONE, 0};
    while (outcome.status == RUN_DONE && !stop_requested()) {
        if (record ? record->steps_done == playback_step_count(record)
                   : !recording_forward(current->run, 1))
            break;
        if (record)
            playback_seek(record, record->steps_done + 1);
        outcome.thread =
            record ? ARRAY_LAST(session_events(current)).thread : last_stepped_thread(current->run);
        if (!(current->run && machine_fault(session_machine(current))) &&
            points_pause(watch, outcome.thread))
            outcome.status = RUN_PAUSED;
    }
    if (outcome.status == RUN_PAUSED && !record)
        move_note(made, outcome);
    else if (outcome.status == RUN_PAUSED)
        made->ending = RUN_PAUSED;
}

/* Each in turn as far as it can go. What still waits then is left to the random scheduler, which
 * knows a deadlock from a spin that lets go of a lock, and has a budget. */
static void finish_all(move *made, uint32_t first) {
    recording *run = made->current->run;
    uint32_t threads = machine_threads(recording_machine(run));
    for (uint32_t i = 0; i < threads && made->ending == RUN_DONE; i++) {
        uint32_t thread = (first + i) % threads;
        if (machine_state(recording_machine(run), thread) == THREAD_READY)
            move_steps(made, (turn){thread, TO_THE_END, 0});
    }
    rng random = rng_seeded(1);
    if (made->ending == RUN_DONE)
        move_note(made, run_randomly(run, &random));
}

static exit_status run_continue(session *current, const arguments *given, problem *why) {
    const char *name = word_given_at(given, 0);
    uint32_t thread;
    if (!read_thread(current, name, &thread, why))
        return STATUS_BAD_INPUT;
    move made = move_begin(current);
    point_watch *watch = points_begin(&made);
    if (name && current->run)
        move_steps(&made, (turn){thread, TO_THE_END, 0});
    else
        redo_steps(&made, watch);
    if (!name && current->run)
        finish_all(&made, thread);
    points_end(watch);
    if (session_events(current)->count == made.first_event && !made.remarks.count)
        move_remark(&made, STATUS_FINE, "%s",
                    current->record ? "the trace is at its end; 'back all' goes to its start"
                    : name ? intern_format("%s has no operation left", thread_name(thread).letters)
                           : "no thread has an operation left");
    return move_end(&made, given, why);
}

#define POINT_ROW .group = GROUP_DEBUG, .gives_way = true

COMMAND(break, POINT_ROW, .name = "break", .synonyms = {"b"}, .rank = 0,
        .usage = "[PLACE [THREAD]]", .summary = "stop when a thread comes to a line or a function",
        .help = "PLACE is FILE:LINE, a function, or a line of the current thread's file. By\n"
                "default it is the line that the current thread is at. 'continue', 'step',\n"
                "'until', 'finish' and 'run' stop there; 'play' and 'insert 2' do not.\n"
                "\n"
                "A thread stops only just before a shared access, so on a line without one it\n"
                "stops at the next. With cset.h, the line must have one of its macros.\n",
        .examples = "break lazy.c:34\nbreak validate B\n", .takes = {ARG_TEXT, ARG_THREAD},
        .most = ANY_NUMBER, .needs = NEEDS_TRACE, .run = run_break);

COMMAND(watch, POINT_ROW, .name = "watch", .rank = 1, .usage = "[THREAD:] EXPRESSION",
        .summary = "stop when a field, a lock, a node or a variable changes",
        .help = "It takes what 'print' takes, and stops after the step that makes the change.\n",
        .examples = "watch 10.next\nwatch 20.lock\nwatch 20\n", .takes = {ARG_TEXT}, .least = 1,
        .most = ANY_NUMBER, .needs = NEEDS_TRACE, .run = run_watch);

COMMAND(continue, POINT_ROW, .name = "continue", .synonyms = {"c", "cont"}, .rank = 2,
        .repeats = true, .usage = "[THREAD]", .summary = "run on to a breakpoint or a watchpoint",
        .help = "With THREAD, only that thread runs, until it ends or has to wait. Without\n"
                "THREAD, it first redoes the steps that 'back' has undone, so a failure keeps\n"
                "its schedule. Then all threads run to their ends, one after another, starting\n"
                "with the current one.\n"
                "\n"
                "It also stops at a deadlock, a fault, an endless spin and Ctrl-C.\n",
        .examples = "continue\ncontinue B\n", .flags = FLAGS(JSON_FLAG), .takes = {ARG_THREAD},
        .most = 1, .needs = NEEDS_TRACE, .run = run_continue);

COMMAND(clear, POINT_ROW, .name = "clear", .synonyms = {"d", "unbreak", "unwatch"}, .rank = 3,
        .usage = "NUMBER|PLACE|all...", .summary = "remove breakpoints and watchpoints",
        .help = "'info breakpoints' shows their numbers. 'delete breakpoints' also removes them,\n"
                "but 'delete 1' deletes the key 1 from the set.\n",
        .examples = "clear 1\nclear lazy.c:34\nclear all\n", .takes = {ARG_TEXT}, .least = 1,
        .most = ANY_NUMBER, .run = run_clear);

COMMAND(display, POINT_ROW, .name = "display", .rank = 20, .usage = "[VIEW|EXPRESSION]",
        .summary = "redraw the structure, or a value, after each step",
        .help = "VIEW is show, threads, list, locals or backtrace; the default is show. An\n"
                "expression is one that 'print' takes. Each adds to what is displayed.\n",
        .examples = "display\ndisplay list\ndisplay 10.next\n", .takes = {ARG_TEXT},
        .most = ANY_NUMBER, .needs = NEEDS_TRACE, .run = run_display);

COMMAND(undisplay, POINT_ROW, .name = "undisplay", .rank = 21, .usage = "[NUMBER...]",
        .summary = "stop displaying these, or all", .takes = {ARG_TEXT}, .most = ANY_NUMBER,
        .run = remove_displays);
