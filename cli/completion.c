#include "cli/completion.h"

#include <string.h>
#include <strings.h>

#include "base/files.h"
#include "cli/common/script.h"
#include "course/catalog.h"
#include "engine/registry.h"
#include "engine/replay/notation.h"
#include "report/properties.h"

typedef struct {
    const session *current;
    const char *start;
    word_list *found;
} request;

static void offer(const request *to, const char *word) {
    if (strncasecmp(word, to->start, strlen(to->start)) == 0)
        ARRAY_PUSH(to->found, copy_string(word));
}

static void offer_operations(const request *to) {
    static const char *const usual[] = {"insert", "delete", "search"};
    const cset_algorithm *algorithm = session_algorithm(to->current);
    for (size_t i = 0; algorithm && operation_at(algorithm, i); i++)
        offer(to, operation_at(algorithm, i)->name);
    for (size_t i = 0; !algorithm && i < COUNT_OF(usual); i++)
        offer(to, usual[i]);
}

/* "thr" is to become "thread ", with no stop for "threads". */
static bool is_plural_of_command(const request *to, const char *name) {
    size_t length = strlen(name) - 1;
    const command *singular = command_named(intern_bytes(name, length));
    return name[length] == 's' && singular && strlen(singular->name) == length && *to->start &&
           strlen(to->start) <= length;
}

static void offer_command_names(const request *to) {
    for (size_t i = 0; command_at(i); i++)
        if (!is_plural_of_command(to, command_at(i)->name))
            offer(to, command_at(i)->name);
    offer_operations(to);
    for (size_t i = 0; !to->found->count && command_at(i); i++)
        for (size_t j = 0; j < MAX_SYNONYMS && command_at(i)->synonyms[j]; j++)
            offer(to, command_at(i)->synonyms[j]);
}

static void offer_threads(const request *to) {
    const machine *running = session_machine(to->current);
    for (uint32_t thread = 0; running && thread < machine_threads(running); thread++)
        if (machine_state(running, thread) != THREAD_IDLE)
            offer(to, thread_name(thread).letters);
}

/* After "A:", of which `typed` is the start. */
static void offer_choices(const request *to, const char *typed) {
    const machine *running = session_machine(to->current);
    typed += strspn(typed, "0123456789");
    uint32_t thread;
    if (!running || !thread_named(intern_bytes(typed, strcspn(typed, ":")), &thread))
        return;
    choice_list choices = machine_choices(running, thread);
    size_t before = (size_t)(strrchr(typed, ':') + 1 - typed);
    ARRAY_EACH(choice, &choices) {
        text step = {0};
        print_turn(&step, (turn){thread, 1, *choice});
        if (strncasecmp(text_string(&step), typed, before) == 0)
            offer(to, text_string(&step) + before);
        text_free(&step);
    }
    ARRAY_FREE(&choices);
}

static void offer_labs(const request *to) {
    word_list folders = lab_folders();
    ARRAY_EACH(folder, &folders)
        offer(to, base_name(*folder));
    word_list_free(&folders);
}

static void offer_kind(const request *to, argument_kind kind) {
    for (int i = 0; kind == ARG_MODEL && i < MEMORY_MODELS; i++)
        offer(to, memory_model_name((memory_model)i));
    if (kind == ARG_COMMAND)
        offer_command_names(to);
    if (kind == ARG_LAB)
        offer_labs(to);
    if (kind == ARG_THREAD)
        offer_threads(to);
    if (kind == ARG_OPERATION)
        offer_operations(to);
    for (size_t i = 0; kind == ARG_ALGORITHM && i < algorithm_count(); i++)
        offer(to, algorithm_at(i)->name);
    for (int i = 0; kind == ARG_EVENT && i < EVENT_KINDS; i++)
        offer(to, event_kind_name((event_kind)i));
    for (int i = 0; kind == ARG_PROPERTY && i < PROPERTY_COUNT; i++)
        offer(to, property_of((property_id)i)->name);
}

static const flag *flag_with_value(const command *row, const char *word) {
    size_t length = strcspn(word, "=");
    for (const flag *each = row->flags; each && each->name; each++)
        if (each->value && strlen(each->name) == length &&
            strncasecmp(each->name, word, length) == 0)
            return each;
    return NULL;
}

/* Of the last word. */
static argument_kind kind_at_end(const command *row, const word_list *words) {
    size_t position = 0;
    for (size_t i = 1; i + 1 < words->count; i++) {
        const flag *which = flag_with_value(row, words->items[i]);
        if (which && !strchr(words->items[i], '=') && ++i == words->count - 1)
            return which->kind;
        position += !which && strncmp(words->items[i], "--", 2) != 0;
    }
    const flag *joined = flag_with_value(row, ARRAY_LAST(words));
    if (joined)
        return joined->kind;
    if (row->most != ANY_NUMBER && position >= (size_t)row->most)
        return ARG_NONE;
    return command_takes(row, position);
}

/* The last command of the line, with a stand-in for the word being typed. That may be inside a
 * quote, so each way of closing it is tried. */
static word_list words_so_far(const char *line, size_t length) {
    static const char *const endings[] = {"x", "x'", "x\""};
    word_list last = {0};
    script_outcome outcome = SCRIPT_MALFORMED;
    for (size_t i = 0; outcome == SCRIPT_MALFORMED && i < COUNT_OF(endings); i++) {
        char *whole = format_string("%.*s%s", (int)length, line, endings[i]);
        script rest = script_of(whole, strlen(whole));
        statement next;
        problem ignored;
        while ((outcome = script_next(&rest, &next, &ignored)) == SCRIPT_COMMAND) {
            word_list_free(&last);
            last = next.words;
        }
        free(whole);
    }
    return last;
}

argument_kind find_completions(const session *current, const char *line, size_t length,
                               const char *start, word_list *found) {
    request to = {current, start, found};
    word_list words = words_so_far(line, length);
    const command *row = words.count > 1 ? command_named(words.items[0]) : NULL;
    argument_kind kind = words.count == 1 ? ARG_COMMAND : ARG_NONE;
    if (row && start[0] != '-')
        kind = kind_at_end(row, &words);
    if (row && kind == ARG_NONE)
        for (const flag *each = row->flags; each && each->name; each++)
            offer(&to, each->name);
    if (kind == ARG_THREAD && strchr(ARRAY_LAST(&words), ':'))
        offer_choices(&to, ARRAY_LAST(&words));
    else
        offer_kind(&to, kind);
    word_list_free(&words);
    return kind;
}
