#include "cli/session/words.h"

#include <assert.h>
#include <ctype.h>
#include <string.h>

#include "engine/registry.h"
#include "explore/scenario/traits.h"
#include "spec/spec.h"

static void suggest_operation(const cset_algorithm *algorithm, const char *words, problem *why) {
    word_list each = split_list(words);
    ARRAY_EACH(word, &each) {
        problem ignored;
        if (!isalpha((unsigned char)**word) || parse_operation_name(algorithm, *word, &ignored))
            continue;
        suggestion best = {.typed = *word};
        for (size_t i = 0; operation_at(algorithm, i); i++)
            suggestion_offer(&best, operation_at(algorithm, i)->name);
        if (best.nearest)
            suggestion_fail(&best, "operation", NULL, why);
        break;
    }
    word_list_free(&each);
}

bool read_program(const cset_algorithm *algorithm, const char *words, program *operations,
                  problem *why) {
    if (parse_program(algorithm, words, operations, why))
        return true;
    suggest_operation(algorithm, words, why);
    return false;
}

/* Main shares its THREAD_ID with another thread, so only one of them may be in a round. */
static bool has_own_id(const machine *running, uint32_t thread, problem *why) {
    const setup *start = machine_setup(running);
    if (!asks_thread_id(start->algorithm))
        return true;
    if (!start->algorithm->max_threads && !thread)
        return FAIL(why, "%s may have no room for main's number; use 'thread A: acquire'",
                    start->algorithm->name);
    if (start->algorithm->max_threads && thread > start->algorithm->max_threads)
        return FAIL(why, "%s is for at most %u threads", start->algorithm->name,
                    start->algorithm->max_threads);
    for (uint32_t other = 0; other < machine_threads(running); other++)
        if (other != thread && setup_thread_id(start, other) == setup_thread_id(start, thread) &&
            (machine_state(running, other) != THREAD_IDLE || machine_owes_release(running, other)))
            return FAIL(why, "%s has the same thread number as %s, which must release first",
                        thread_name(thread).letters, thread_name(other).letters);
    return true;
}

bool read_program_for(const session *current, uint32_t thread, const char *words,
                      program *operations, problem *why) {
    const cset_algorithm *algorithm = session_algorithm(current);
    if (!is_lock(algorithm))
        return read_program(algorithm, words, operations, why);
    if (!has_own_id(session_machine(current), thread, why) ||
        !read_program(algorithm, words, operations, why))
        return false;
    bool owes = machine_owes_release(session_machine(current), thread);
    ARRAY_EACH(op, operations) {
        const char *due = lock_spec.operations[owes ? RELEASE_LOCK : ACQUIRE_LOCK].name;
        if (strcmp(op->code->name, due) != 0) {
            ARRAY_FREE(operations);
            return FAIL(why, "a thread acquires and releases in turn, and %s's next must be %s",
                        thread_name(thread).letters, due);
        }
        owes = !owes;
    }
    return true;
}

bool check_thread(const session *current, uint32_t thread, problem *why) {
    const machine *running = session_machine(current);
    thread_label name = thread_name(thread);
    if (running) {
        thread_view view = machine_view(running, thread);
        return view.operation_count || view.has_result ||
               FAIL(why, "there is no thread %s; start one with 'thread %s: insert 2'",
                    name.letters, name.letters);
    }
    assert(current->record);
    ARRAY_EACH(next, &current->record->all) {
        if (next->thread == thread)
            return true;
    }
    return FAIL(why, "%s has no thread %s", session_trace_name(current), name.letters);
}

bool read_thread(const session *current, const char *name, uint32_t *thread, problem *why) {
    if (!name)
        return current_thread(current, thread, why);
    bool recorded = current->record && thread_named(name, thread);
    return (recorded || parse_thread(name, thread, why)) && check_thread(current, *thread, why);
}

bool read_expression(const session *current, const word_list *words, symbol *expression,
                     uint32_t *thread, bool *is_named, problem *why) {
    char *all = join_words(words, 0);
    size_t length = strcspn(all, ": ");
    const char *rest = all + length + strspn(all + length, ": ");
    symbol name = intern_bytes(all, length);
    *is_named = !strstr(all, "::") || strstr(all, "::") > rest;
    *is_named &= *rest && !strchr(".-[", *rest) && strcmp(name, "node") != 0 &&
                 (all[length] == ':' || (length <= 2 && thread_named(name, thread)));
    *expression = intern(*is_named ? rest : all);
    free(all);
    if (*is_named)
        return read_thread(current, name, thread, why);
    if (!current_thread(current, thread, why))
        *thread = 0;
    return true;
}

void word_thread_operation(text *to, const machine *running, uint32_t thread) {
    thread_view view = machine_view(running, thread);
    text_add(to, "%s%s", thread_name(thread).letters,
             view.started           ? ": "
             : view.operation_count ? " has not begun its "
                                    : " has no operation left");
    if (view.operation_count)
        print_operation(to, view.operations[0]);
    if (view.started && machine_request(running, thread)->action == CSET_DO_RETURN)
        text_add_string(to, ", about to return");
}

const char *word_given_at(const arguments *given, size_t position) {
    return position < given->words.count ? given->words.items[position] : NULL;
}

static bool takes_heights(const cset_algorithm *algorithm) {
    return (structures[algorithm->structure].has_levels && !algorithm->plain) ||
           traits_of_code(algorithm).asks_heights;
}

static bool check_initial_values(const setup *start, problem *why) {
    const spec *kind = kind_of_algorithm(start->algorithm);
    if (!holds_values(kind))
        return true;
    ARRAY_EACH(value, &start->initial)
        if (!check_added_value(kind->name, *value, why))
            return false;
    return !start->algorithm->capacity || start->initial.count <= start->algorithm->capacity ||
           FAIL(why, "%s holds at most %u values", start->algorithm->name,
                start->algorithm->capacity);
}

bool read_model(const arguments *given, memory_model *model, problem *why) {
    const char *name = flag_value(given, "--memory-model");
    return !name || memory_model_named(name, model) ||
           FAIL(why, "--memory-model takes sc, tso or c11, not '%s'", name);
}

bool read_setup_flags(const arguments *given, setup *start, problem *why) {
    key_list heights = {0};
    bool sound = flag_integers(given, "--heights", 1, CSET_MAX_HEIGHT, &heights, why) &&
                 (heights.count <= CHOSEN_HEIGHTS ||
                  FAIL(why, "--heights takes those of the keys 1 to %d only", CHOSEN_HEIGHTS));
    if (sound && flag_given(given, "--heights") && !takes_heights(start->algorithm))
        sound = FAIL(why, "%s never asks for HEIGHT_OF, so --heights would do nothing",
                     start->algorithm->name);
    for (size_t i = 0; sound && i < heights.count; i++)
        start->heights[i] = (uint8_t)heights.items[i];
    ARRAY_FREE(&heights);
    if (sound && flag_given(given, "--spec"))
        sound =
            (start->algorithm = choose_spec(start->algorithm, flag_value(given, "--spec"), why));
    sound = sound && check_initial_values(start, why) && read_model(given, &start->model, why);
    const char *scheme = flag_value(given, "--reclaim");
    return sound && (!scheme || reclaim_named(scheme, &start->reclaim, why));
}

bool read_seed(const arguments *given, uint64_t *seed, problem *why) {
    int64_t number = (int64_t)*seed;
    bool sound = flag_integer(given, "--seed", 0, INT64_MAX, &number, why);
    *seed = (uint64_t)number;
    return sound;
}

bool read_thread_flags(const arguments *given, const cset_algorithm *algorithm, scenario *scene,
                       problem *why) {
    for (size_t i = 0; flag_value_at(given, "--thread", i); i++) {
        ARRAY_PUSH(&scene->programs, (program){0});
        if (!read_program(algorithm, flag_value_at(given, "--thread", i),
                          &ARRAY_LAST(&scene->programs), why))
            return FAIL(why, "--thread: %s", why->message);
    }
    return true;
}
