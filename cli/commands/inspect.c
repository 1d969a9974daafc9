/* print, locals, backtrace and info: looking at values, and into a thread. */
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "cli/command.h"
#include "cli/common/reply.h"
#include "cli/session/code_places.h"
#include "cli/session/points.h"
#include "cli/session/words.h"
#include "cli/view/picture/scene.h"
#include "frontend/inspect/c_object.h"

static exit_status run_print(session *current, const arguments *given, problem *why) {
    symbol expression;
    uint32_t thread;
    bool is_named;
    evaluation found = {0};
    word_list pending = {0};
    if (!given->words.count)
        return REFUSE(
            why, "name a value, such as 20.next; write #7 as node#7, since # starts a comment");
    if (!read_expression(current, &given->words, &expression, &thread, &is_named, why) ||
        !evaluate_now(current, &thread, expression, &found, &pending, why))
        return STATUS_BAD_INPUT;
    reply out = reply_new();
    json_add_string(out.json, "expression", expression);
    json_add_string(out.json, "value", text_string(&found.value));
    json_add_string(out.json, "thread", found.is_local ? thread_name(thread).letters : NULL);
    json_add_string(out.json, "remark", found.remark);
    text_add_styled(&out.words, PLAIN, "  %s%s%s = %s",
                    found.is_local ? thread_name(thread).letters : "", found.is_local ? ": " : "",
                    expression, text_string(&found.value));
    if (found.remark)
        text_add_styled(&out.words, DIM, "  (%s)", found.remark);
    text_add_string(&out.words, "\n");
    cJSON *sentences = pending.count ? cJSON_AddArrayToObject(out.json, "pending") : NULL;
    ARRAY_EACH(each, &pending) {
        json_append_string(sentences, *each);
        text_add_line(&out.words, YELLOW, "    %s", *each);
    }
    word_list_free(&pending);
    text_free(&found.value);
    return reply_send(&out, given, why);
}

/* A thread's stack, first as JSON. */

static cJSON *add_frame(cJSON *frames, const char *function, code_place place) {
    cJSON *frame = json_append_object(frames);
    json_add_string(frame, "function", function ? function : "?");
    json_add_string(frame, "at", place.line ? place_name(place) : "?");
    return cJSON_AddArrayToObject(frame, "variables");
}

/* Frees the value. */
static void add_variable(cJSON *variables, const char *name, text *value, bool is_parameter) {
    cJSON *variable = json_append_object(variables);
    json_add_string(variable, "name", name);
    json_add_string(variable, "value", text_string(value));
    cJSON_AddBoolToObject(variable, "parameter", is_parameter);
    text_free(value);
}

static void add_calls(cJSON *frames, const viewpoint *from) {
    const c_inspection *stack = from->probe->inspection;
    const ir_code *code = &stack->program->image.code;
    for (size_t i = stack->calls.count; i-- > 0;) {
        const inspected_call *call = &stack->calls.items[i];
        if (!call->is_users)
            continue;
        cJSON *variables =
            add_frame(frames, ir_text(code, call->function->name),
                      place_at(ir_text(code, code->instructions.items[call->instruction].at)));
        variable_list all = variables_in_scope(code, call);
        ARRAY_EACH(each, &all) {
            text value = {0};
            word_object(&value, from, object_of_variable(code, call, *each));
            add_variable(variables, ir_text(code, code->variables.items[*each].name), &value,
                         code->variables.items[*each].is_parameter);
        }
        ARRAY_FREE(&all);
    }
}

static void add_rounds(cJSON *loops, const session *current, const viewpoint *from) {
    for (size_t i = from->probe->rounds.count; i-- > 0;) {
        const probed_round *round = &from->probe->rounds.items[i];
        code_place place = place_at(round->at);
        cJSON *variables = add_frame(loops, function_around(current, place), place);
        ARRAY_EACH(each, &round->variables) {
            text value = {0};
            word_loop_variable(&value, from, each);
            add_variable(variables, each->name, &value, true);
        }
    }
}

static void describe_stack(cJSON *document, const session *current, uint32_t thread) {
    const machine *running = session_machine(current);
    cJSON *frames = cJSON_AddArrayToObject(document, "frames");
    cJSON *loops = cJSON_AddArrayToObject(document, "loops");
    thread_probe *probe = probe_thread(running, thread);
    if (!probe)
        return;
    const event_list *events = session_events(current);
    scene now = scene_after(session_header(current), events, events->count);
    viewpoint from = {&now.memory, running, .probe = probe};
    code_place place = place_of_thread(current, thread);
    if (probe->inspection)
        add_calls(frames, &from);
    else if (place.line)
        add_frame(frames, function_around(current, place), place);
    add_rounds(loops, current, &from);
    scene_free(&now);
    probe_free(probe);
}

/* And then as text. */

static void view_frame(text *out, const cJSON *frame, const char *name, bool with_locals) {
    const cJSON *variable, *variables = json_member(frame, "variables");
    bool has_list = !with_locals && cJSON_GetArraySize(variables) &&
                    cJSON_IsTrue(json_member(variables->child, "parameter"));
    text_add_styled(out, CYAN, "%s", name);
    cJSON_ArrayForEach(variable, variables) {
        if (has_list && cJSON_IsTrue(json_member(variable, "parameter")))
            text_add_styled(out, PLAIN, "%s%s = %s", variable == variables->child ? "(" : ", ",
                            json_symbol(variable, "name"), json_symbol(variable, "value"));
    }
    text_add_string(out, has_list ? ")" : "");
    text_add_line(out, DIM, " at %s", json_symbol(frame, "at"));
    cJSON_ArrayForEach(variable, variables) {
        if (with_locals)
            text_add_line(out, PLAIN, "    %s = %s", json_symbol(variable, "name"),
                          json_symbol(variable, "value"));
    }
}

static void view_stack(text *out, const cJSON *document, bool with_locals) {
    const cJSON *frame, *loops = json_member(document, "loops");
    int number = 0;
    cJSON_ArrayForEach(frame, json_member(document, "frames")) {
        text_add(out, "  #%d ", number++);
        view_frame(out, frame, json_symbol(frame, "function"), with_locals);
    }
    if (cJSON_GetArraySize(loops))
        text_add_line(out, DIM, "  as each loop's latest round began:");
    cJSON_ArrayForEach(frame, loops) {
        text_add_string(out, "  ");
        view_frame(out, frame, intern_format("%s's LOOP", json_symbol(frame, "function")),
                   with_locals);
    }
}

static exit_status show_stack(session *current, const arguments *given, bool with_locals,
                              problem *why) {
    const char *name = word_given_at(given, 0);
    bool is_full = name && strcmp(name, "full") == 0;
    uint32_t thread;
    if (!read_thread(current, is_full ? NULL : name, &thread, why))
        return STATUS_BAD_INPUT;
    reply out = reply_new();
    json_add_string(out.json, "thread", thread_name(thread).letters);
    describe_stack(out.json, current, thread);
    text state = {0};
    word_thread_operation(&state, session_machine(current), thread);
    text_add_line(&out.words, BOLD, "  %s", text_string(&state));
    text_free(&state);
    view_stack(&out.words, out.json, with_locals || is_full);
    return reply_send(&out, given, why);
}

static exit_status run_locals(session *current, const arguments *given, problem *why) {
    return show_stack(current, given, true, why);
}

static exit_status run_backtrace(session *current, const arguments *given, problem *why) {
    return show_stack(current, given, false, why);
}

/* info. */

static void list_points(const session *current) {
    ARRAY_EACH(point, &current->debugging.points) {
        text words = {0};
        word_point(&words, point);
        if (point->hits)
            text_add(&words, ", hit %s", counted(point->hits, "time", "times").letters);
        print_safe("  %s\n", text_string(&words));
        text_free(&words);
    }
    if (!current->debugging.points.count)
        print_safe("  there is no breakpoint, watchpoint or display\n");
}

static exit_status run_info(session *current, const arguments *given, problem *why) {
    static const char *const topics[][2] = {{"breakpoints", NULL},  {"watchpoints", NULL},
                                            {"displays", NULL},     {"threads", "threads"},
                                            {"locals", "locals"},   {"args", "backtrace"},
                                            {"stack", "backtrace"}, {"frame", "backtrace"}};
    const char *word = given->words.count ? given->words.items[0] : "";
    for (size_t i = 0; *word && i < COUNT_OF(topics); i++) {
        if (strncasecmp(word, topics[i][0], strlen(word)) != 0)
            continue;
        if (!topics[i][1]) {
            list_points(current);
            return STATUS_FINE;
        }
        char *words[] = {(char *)topics[i][1], (char *)word_given_at(given, 1)};
        return command_run_own(current, given->words.count, words, why);
    }
    return REFUSE(why, "name one of breakpoints, watchpoints, displays, threads, locals and stack");
}

#define INSPECT_ROW .group = GROUP_DEBUG, .gives_way = true

COMMAND(print, INSPECT_ROW, .name = "print", .synonyms = {"p"}, .rank = 10,
        .usage = "[THREAD:] EXPRESSION", .summary = "show a node, a field or a variable",
        .help = "An expression starts with a node or a variable, and goes on with .field,\n"
                "->field, [index] and *. A node is named by its key, or is head, tail or root.\n"
                "For the node that events call #7, type node#7, since # starts a comment.\n"
                "\n"
                "Variables are the current thread's, as 'locals' lists them, and plain C's\n"
                "globals. FUNCTION::NAME is a variable of that call.\n"
                "\n"
                "Under tso and c11 it shows what memory holds, and then any store to the same\n"
                "place that is still in a buffer, or any older value that can still be read.\n",
        .examples = "print 20\nprint 20.next\nprint B: prev->key\n", .flags = FLAGS(JSON_FLAG),
        .takes = {ARG_TEXT}, .most = ANY_NUMBER, .needs = NEEDS_TRACE, .run = run_print);

COMMAND(locals, INSPECT_ROW, .name = "locals", .rank = 12, .usage = "[THREAD]",
        .summary = "show a thread's variables",
        .help = "In plain C, it shows those of every call, innermost first. A variable is 'not\n"
                "kept' if no result or other thread depends on it, as with a count of retries.\n"
                "\n"
                "With cset.h, it shows those that each LOOP names, as they were when its latest\n"
                "round began. The loop may have ended since. An array or a struct is shown as\n"
                "words.\n",
        .examples = "locals\nlocals B\n", .flags = FLAGS(JSON_FLAG), .takes = {ARG_THREAD},
        .most = 1, .needs = NEEDS_RUN, .run = run_locals);

COMMAND(backtrace, INSPECT_ROW, .name = "backtrace", .synonyms = {"bt", "where"}, .rank = 13,
        .usage = "[THREAD]", .summary = "show the calls that a thread is in",
        .help = "In plain C, it shows every call with its arguments. If a function ends by\n"
                "calling itself, only the newer call is shown.\n"
                "\n"
                "With cset.h, it shows the function that the thread is in, and the loops that it\n"
                "has been through. After a fault, it shows where that was.\n",
        .examples = "backtrace\nbacktrace B\n", .flags = FLAGS(JSON_FLAG), .takes = {ARG_THREAD},
        .most = 1, .needs = NEEDS_RUN, .run = run_backtrace);

COMMAND(info, INSPECT_ROW, .name = "info", .synonyms = {"i"}, .rank = 15, .usage = "TOPIC [THREAD]",
        .summary = "list the breakpoints, the threads or the locals",
        .help = "The topics are breakpoints, watchpoints, displays, threads, locals and stack.\n"
                "A topic's first letters will do.\n",
        .examples = "info breakpoints\ninfo threads\n", .takes = {ARG_TEXT, ARG_THREAD}, .most = 2,
        .run = run_info);
