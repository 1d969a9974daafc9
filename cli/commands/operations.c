/* insert, delete, search, do and contents: what runs alone, at once. */
#include <inttypes.h>
#include <string.h>

#include "cli/command.h"
#include "cli/common/json.h"
#include "cli/common/terminal.h"
#include "cli/session/move.h"
#include "cli/session/words.h"
#include "spec/spec.h"

static void tell_result(move *made, cJSON *results, operation op) {
    cset_result result = machine_view(session_machine(made->current), 0).result;
    cJSON *item = json_append_object(results);
    json_add_string(item, "op", op.code->name);
    if (op.code->takes_key)
        cJSON_AddNumberToObject(item, "key", (double)op.key);
    text words = {0};
    print_operation(&words, op);
    if (result.kind == CSET_RESULT_BOOLEAN) {
        cJSON_AddBoolToObject(item, "result", result.number != 0);
        text_add(&words, " → %s", result.number ? "true" : "false");
    } else if (result.kind == CSET_RESULT_INTEGER) {
        cJSON_AddNumberToObject(item, "result", (double)result.number);
        text_add(&words, " → %" PRId64, result.number);
    } else if (result.kind == CSET_RESULT_EMPTY) {
        json_add_string(item, "result", "empty");
        text_add_string(&words, " → empty");
    } else {
        cJSON_AddNullToObject(item, "result");
        text_add_string(&words, " → nothing");
    }
    move_remark(made, STATUS_FINE, "%s", text_string(&words));
    text_free(&words);
}

static void tell_undone(move *made, operation op, size_t dropped) {
    uint32_t threads = machine_threads(session_machine(made->current));
    text words = {0};
    print_operation(&words, op);
    move_remark(made, STATUS_FINE, "%s is undone%s; to step through it: thread %s: %s",
                text_string(&words), dropped ? ", and those after it did not run" : "",
                thread_name(threads ? threads : 1).letters, text_string(&words));
    text_free(&words);
}

/* Undone unless it finishes, since nobody would be left to finish it. */
static bool run_one(move *made, cJSON *results, operation op) {
    recording *run = made->current->run;
    size_t position = recording_position(run);
    run_outcome outcome = run_alone(run, op);
    if (outcome.status == RUN_DONE) {
        tell_result(made, results, op);
        return true;
    }
    move_note(made, outcome);
    made->ending = outcome.status;
    recording_truncate(run, position);
    return false;
}

static exit_status run_operations(session *current, const char *words, const arguments *given,
                                  problem *why) {
    program operations = {0};
    const machine *running = session_machine(current);
    if (machine_fault(running))
        return REFUSE(why, "the run has stopped at a fault; go 'back', or 'use' an algorithm");
    if (machine_state(running, 0) != THREAD_IDLE)
        return REFUSE(why, "main is in the middle of an operation; 'finish main' first");
    if (!read_program_for(current, 0, words, &operations, why))
        return STATUS_BAD_INPUT;
    move made = move_begin(current);
    cJSON *results = cJSON_AddArrayToObject(made.json, "results");
    size_t done = 0;
    while (done < operations.count && run_one(&made, results, operations.items[done]))
        done++;
    if (done < operations.count)
        tell_undone(&made, operations.items[done], operations.count - done - 1);
    ARRAY_FREE(&operations);
    made.most_shown = 0;
    return move_end(&made, given, why);
}

static exit_status run_on_keys(session *current, const char *name, const arguments *given,
                               problem *why) {
    key_list keys = {0};
    bool sound = parse_key_words(&given->words, 0, &keys, why);
    text words = {0};
    text_add_string(&words, name);
    ARRAY_EACH(key, &keys)
        text_add(&words, " %" PRId64, *key);
    exit_status status =
        sound ? run_operations(current, text_string(&words), given, why) : STATUS_BAD_INPUT;
    text_free(&words);
    ARRAY_FREE(&keys);
    return status;
}

static exit_status run_insert(session *current, const arguments *given, problem *why) {
    return run_on_keys(current, "insert", given, why);
}

/* In gdb, `delete` removes breakpoints. Here only words that are no keys can mean that. */
static exit_status run_delete(session *current, const arguments *given, problem *why) {
    const char *first = given->words.items[0];
    if (*first && (starts_with("breakpoints", first) || starts_with("watchpoints", first) ||
                   starts_with("displays", first))) {
        word_list words = {0};
        word_list_add(&words, *first == 'd' ? "undisplay" : "clear");
        for (size_t i = 1; i < given->words.count || i == 1; i++)
            word_list_add(&words, "%s", i < given->words.count ? given->words.items[i] : "all");
        exit_status status = command_run_own(current, words.count, words.items, why);
        word_list_free(&words);
        return status;
    }
    exit_status status = run_on_keys(current, "delete", given, why);
    ARRAY_EACH(point, &current->debugging.points)
        if (status == STATUS_FINE && strtoull(first, NULL, 10) == point->number)
            print_warning("that was the key %u; 'clear %u' removes the %s", point->number,
                          point->number,
                          point->kind == BREAKPOINT   ? "breakpoint"
                          : point->kind == WATCHPOINT ? "watchpoint"
                                                      : "display");
    return status;
}

static exit_status run_search(session *current, const arguments *given, problem *why) {
    return run_on_keys(current, "search", given, why);
}

static exit_status run_do(session *current, const arguments *given, problem *why) {
    char *words = join_words(&given->words, 0);
    exit_status status = run_operations(current, words, given, why);
    free(words);
    return status;
}

static bool contents_are_settled(const session *current) {
    const machine *running = session_machine(current);
    for (uint32_t thread = 0; thread < machine_threads(running); thread++)
        if (machine_view(running, thread).started)
            return false;
    return has_contents(session_algorithm(current)) && !machine_fault(running);
}

static void tell_contents(move *made) {
    const event *found = &ARRAY_LAST(session_events(made->current));
    cJSON *keys = cJSON_AddArrayToObject(made->json, "keys");
    text words = {0};
    for (size_t i = 0; i < found->key_count; i++) {
        cJSON_AddItemToArray(keys, cJSON_CreateNumber((double)found->keys[i]));
        text_add(&words, "%s%" PRId64, i ? ", " : "", found->keys[i]);
    }
    move_remark(made, STATUS_FINE, "{%s}", text_string(&words));
    text_free(&words);
}

static exit_status run_contents(session *current, const arguments *given, problem *why) {
    bool is_settled = contents_are_settled(current);
    bool was_sound = !machine_fault(session_machine(current));
    move made = move_begin(current);
    made.most_shown = 0;
    if (recording_contents(current->run, why)) {
        tell_contents(&made);
    } else if (is_settled || (was_sound && machine_fault(session_machine(current)))) {
        move_note_lost_contents(&made, why->message);
    } else {
        cJSON_Delete(made.json);
        return STATUS_BAD_INPUT;
    }
    return move_end(&made, given, why);
}

#define SOLO_HELP                                                                                  \
    "The thread main runs it to its end while all others stand still. If it would\n"               \
    "have to wait for a lock, or if it faults, it says so and is undone.\n"
#define SOLO_ROW                                                                                   \
    .group = GROUP_STRUCTURE, .help = SOLO_HELP, .flags = FLAGS(JSON_FLAG), .least = 1,            \
    .most = ANY_NUMBER, .needs = NEEDS_RUN

COMMAND(insert, SOLO_ROW, .name = "insert", .rank = 10, .usage = "KEY...",
        .summary = "add keys, running alone", .examples = "insert 2\ninsert 1 5 9\n",
        .takes = {ARG_NUMBER}, .run = run_insert);

COMMAND(delete, SOLO_ROW, .name = "delete", .synonyms = {"remove"}, .rank = 11, .usage = "KEY...",
        .summary = "take keys out, running alone", .examples = "delete 2\n", .takes = {ARG_NUMBER},
        .run = run_delete);

COMMAND(search, SOLO_ROW, .name = "search", .synonyms = {"contains", "find"}, .rank = 12,
        .usage = "KEY...", .summary = "look keys up, running alone", .examples = "search 2 3\n",
        .takes = {ARG_NUMBER}, .run = run_search);

COMMAND(any, SOLO_ROW, .name = "do", .rank = 13, .usage = "OPERATIONS",
        .summary = "run any operations that the algorithm has; 'do' may be left out",
        .examples = "do insert 2, delete 3\n", .takes = {ARG_OPERATION}, .run = run_do);

COMMAND(contents, .name = "contents", .group = GROUP_STRUCTURE, .rank = 20,
        .summary = "find the keys that the set holds, and put that in the trace",
        .help = "It searches a copy of the structure for every key that the run has named. A\n"
                "queue or a stack is drained instead, and its values are listed oldest first. No\n"
                "operation may be running.\n"
                "\n"
                "'audit' then checks the contents against the operations' results. That is how a\n"
                "lost update shows.\n"
                "\n"
                "In a list of thousands, it deletes each key from the copy once it is found, to\n"
                "shorten the next search. If any answer is unexpected, it starts again and\n"
                "deletes nothing.\n",
        .flags = FLAGS(JSON_FLAG), .needs = NEEDS_RUN, .run = run_contents);
