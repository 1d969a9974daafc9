#include "cli/command.h"

#include <assert.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/parallel.h"
#include "cli/common/destinations.h"
#include "cli/common/progress.h"
#include "cli/common/script.h"
#include "cli/common/terminal.h"
#include "engine/registry.h"
#include "report/properties.h"

static ARRAY(const command *) table;

static const char *const headings[GROUP_COUNT] = {
    [GROUP_LOOK_UP] = "Look things up",  [GROUP_STRUCTURE] = "Build a structure",
    [GROUP_SCHEDULE] = "Run threads",    [GROUP_TRACE] = "Traces",
    [GROUP_JUDGE] = "Judge and measure", [GROUP_LEARN] = "Learn and teach",
    [GROUP_SESSION] = "The session",     [GROUP_DEBUG] = "Debug",
};

const char *command_group_title(command_group group) {
    return headings[group];
}

static bool comes_before(const command *one, const command *other) {
    if (one->group != other->group)
        return one->group < other->group;
    if (one->rank != other->rank)
        return one->rank < other->rank;
    return strcmp(one->name, other->name) < 0;
}

void command_register(const command *row) {
    assert(row->run && !command_named(row->name));
    ARRAY_PUSH(&table, row);
    size_t place = table.count - 1;
    for (; place > 0 && comes_before(row, table.items[place - 1]); place--)
        table.items[place] = table.items[place - 1];
    table.items[place] = row;
}

const command *command_at(size_t index) {
    return index < table.count ? table.items[index] : NULL;
}

static bool answers_to(const command *row, const char *name) {
    for (size_t i = 0; i < MAX_SYNONYMS && row->synonyms[i]; i++)
        if (strcasecmp(row->synonyms[i], name) == 0)
            return true;
    return strcasecmp(row->name, name) == 0;
}

const command *command_named(const char *name) {
    ARRAY_EACH(row, &table) {
        if (answers_to(*row, name))
            return *row;
    }
    return NULL;
}

/* What users of gdb or a shell type, and what does that job here. A look-alike would mislead. */
static const char *advice_for(const char *name) {
    static const char *const advice[][2] = {
        {" edit vi vim nano emacs make compile ", "edit the file elsewhere, and then 'reload'"},
        {" up down frame f ", "'locals' shows every call, and 'print' looks in all of them"},
        {" start r restart reset kill rewind ",
         "'back all' goes to the start, and 'use' starts afresh"},
        {" si ni stepi nexti ", "'step' makes one shared access"},
        {" reverse-step reverse-next reverse-continue rs rn rc prev ", "'back' undoes steps"},
        {" tbreak tb hbreak stop stopat condition ", "'break' sets a breakpoint"},
        {" rwatch awatch ", "'watch' stops when a value changes"},
        {" disable enable del ", "'clear' removes a breakpoint, and 'delete' a key"},
        {" x examine inspect whatis ptype call ", "'print' shows a node or a variable"},
        {" set let ", "only the algorithm's own steps change its memory"},
        {" file open read ", "'use' takes an algorithm, and 'load' a trace"},
        {" ls cd cat less pwd shell rm cls ", "this is no shell; Ctrl-Z gets you to yours"},
        {" check test prove ", "'verify' tries every schedule, and 'audit' judges this one"},
        {" add put ", "'insert' adds a key"},
        {" sleep wait ", "'pause' waits for Enter"},
        {" lock unlock ", "a thread takes locks as it steps: 'until A lock'"},
    };
    for (size_t i = 0; i < COUNT_OF(advice); i++)
        if (strcasestr(advice[i][0], intern_format(" %.80s ", name)))
            return advice[i][1];
    return NULL;
}

/* Every name that a command may start with, but for abbreviations. */
static void offer_commands(const session *current, suggestion *best) {
    ARRAY_EACH(row, &table)
        suggestion_offer(best, (*row)->name);
    ARRAY_EACH(row, &table) {
        for (size_t i = 0; i < MAX_SYNONYMS && (*row)->synonyms[i]; i++)
            if (strlen((*row)->synonyms[i]) > 2)
                suggestion_offer(best, (*row)->synonyms[i]);
    }
    const cset_algorithm *algorithm = session_algorithm(current);
    for (size_t i = 0; algorithm && operation_at(algorithm, i); i++)
        suggestion_offer(best, operation_at(algorithm, i)->name);
}

const command *command_find(const session *current, const char *name, problem *why) {
    const command *row = command_named(name);
    if (row)
        return row;
    suggestion best = {.typed = name, .slips_only = true};
    offer_commands(current, &best);
    if (algorithm_named(name))
        problem_set(why, "unknown command '%s'; did you mean 'use %s'?", name, name);
    else if (property_named(name, &(property_id){SP1}))
        problem_set(why, "unknown command '%s'; did you mean 'explain %s'?", name, name);
    else if (advice_for(name))
        problem_set(why, "unknown command '%.80s'; %s", name, advice_for(name));
    else
        suggestion_fail(&best, "command", "'help' lists the commands", why);
    return NULL;
}

static bool is_own_operation(const session *current, const char *name) {
    const cset_algorithm *algorithm = session_algorithm(current);
    for (size_t i = 0; algorithm && operation_at(algorithm, i); i++)
        if (strcasecmp(operation_at(algorithm, i)->name, name) == 0)
            return true;
    return false;
}

static bool check_words(const command *row, const word_list *words, problem *why) {
    const char *space = row->usage ? " " : "", *usage = row->usage ? row->usage : "";
    if (words->count < (size_t)row->least)
        return FAIL(why, "something is missing; usage: %s%s%s", row->name, space, usage);
    if (row->most != ANY_NUMBER && words->count > (size_t)row->most)
        return FAIL(why, "unexpected '%.80s'; usage: %s%s%s", words->items[row->most], row->name,
                    space, usage);
    return true;
}

static bool check_need(const session *current, command_need need, problem *why) {
    if (need != NEEDS_NOTHING && !session_header(current))
        return FAIL(why, "there is no structure yet; start with 'use lazy'%s",
                    need == NEEDS_TRACE ? " or 'load FILE'" : ", for example");
    if (need == NEEDS_RUN && !session_machine(current))
        return FAIL(why, "%s is only a record, with no code to run; 'use' an algorithm first",
                    session_trace_name(current));
    return true;
}

static bool asks_for_help(size_t count, char *const *words) {
    for (size_t i = 0; i < count && strcmp(words[i], "--") != 0; i++)
        if (strcasecmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0)
            return true;
    return false;
}

argument_kind command_takes(const command *row, size_t position) {
    position = position < MAX_KINDS ? position : MAX_KINDS - 1;
    while (position > 0 && row->takes[position] == ARG_NONE)
        position--;
    return row->takes[position];
}

static void plan_if_input(file_plan *plan, argument_kind kind, const char *word) {
    if (kind == ARG_FILE)
        plan_input(plan, word);
    if (kind == ARG_ALGORITHM || (kind == ARG_FILE && has_ending(word, ".c")))
        plan_algorithm_inputs(word, plan);
}

static bool check_files(const session *current, const command *row, const arguments *given,
                        problem *why) {
    file_plan plan = {0};
    plan_output_flags(&plan, given);
    for (size_t i = 0; i < given->words.count; i++)
        if (is_output_kind(command_takes(row, i)))
            plan_output(&plan, "it", given->words.items[i], command_takes(row, i));
    if (!plan.outputs.count)
        return true;
    for (size_t i = 0; i < given->words.count; i++)
        plan_if_input(&plan, command_takes(row, i), given->words.items[i]);
    ARRAY_EACH(each, &given->flags)
        plan_if_input(&plan, each->which->kind, each->value);
    plan_session_inputs(current, &plan);
    return check_file_plan(&plan, why);
}

static exit_status run_row(session *current, const command *row, size_t count, char *const *words,
                           problem *why) {
    arguments given;
    if (!arguments_parse(row->flags, count, words, &given, why))
        return STATUS_BAD_INPUT;
    bool ready = check_words(row, &given.words, why) && check_need(current, row->needs, why) &&
                 check_files(current, row, &given, why);
    exit_status status = ready ? row->run(current, &given, why) : STATUS_BAD_INPUT;
    progress_end();
    arguments_free(&given);
    return status;
}

exit_status command_run(session *current, size_t count, char *const *words, problem *why) {
    assert(count > 0);
    const command *named = command_named(words[0]); /* an operation's name beats a synonym */
    bool own = (!named || named->gives_way || strcasecmp(named->name, words[0]) != 0) &&
               is_own_operation(current, words[0]);
    const command *row = command_find(current, own ? "do" : words[0], why);
    if (!row)
        return STATUS_BAD_INPUT;
    if (asks_for_help(count, words))
        return run_row(current, command_named("help"), 1, (char *[]){(char *)row->name}, why);
    exit_status status = own ? run_row(current, row, count, words, why)
                             : run_row(current, row, count - 1, words + 1, why);
    if (status == STATUS_BAD_INPUT)
        problem_set(why, "%s: %s", own ? words[0] : row->name, why->message);
    return status;
}

exit_status command_run_own(session *current, size_t count, char *const *words, problem *why) {
    return run_row(current, command_named(words[0]), count - 1, words + 1, why);
}

exit_status interrupted_or_refused(void) {
    if (!stop_requested())
        return STATUS_BAD_INPUT;
    print_error("interrupted");
    return STATUS_NO_ANSWER;
}

exit_status command_run_line(session *current, const char *line, problem *why) {
    script rest = script_of(line, strlen(line));
    exit_status status = STATUS_FINE;
    while (status != STATUS_BAD_INPUT) {
        statement next;
        script_outcome outcome = script_next(&rest, &next, why);
        if (outcome != SCRIPT_COMMAND)
            return outcome == SCRIPT_END ? status : STATUS_BAD_INPUT;
        status =
            worse_status(status, command_run(current, next.words.count, next.words.items, why));
        word_list_free(&next.words);
    }
    return status;
}

saved_streams divert_output(int to) {
    saved_streams before = {{-1, -1}};
    fflush(NULL);
    for (int i = 0; i < 2 && to >= 0; i++) {
        before.kept[i] = fcntl(STDOUT_FILENO + i, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
        if (before.kept[i] >= 0)
            dup2(to, STDOUT_FILENO + i);
    }
    return before;
}

void restore_output(saved_streams before) {
    fflush(NULL);
    for (int i = 0; i < 2; i++)
        if (before.kept[i] >= 0) {
            dup2(before.kept[i], STDOUT_FILENO + i);
            close(before.kept[i]);
        }
}

typedef struct {
    saved_streams streams;
    bool was_stopped;
} silence;

/* An earlier Ctrl-C stopped the search whose findings these commands now replay. */
static silence begin_silence(void) {
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    silence before = {divert_output(nowhere), stop_requested()};
    request_stop(false);
    if (nowhere >= 0)
        close(nowhere);
    return before;
}

static bool end_silence(silence before, exit_status status) {
    restore_output(before.streams);
    request_stop(before.was_stopped || stop_requested());
    return status != STATUS_BAD_INPUT;
}

bool command_run_line_silently(session *current, const char *line, problem *why) {
    silence before = begin_silence();
    return end_silence(before, command_run_line(current, line, why));
}

bool command_run_silently(session *current, size_t count, char *const *words, problem *why) {
    silence before = begin_silence();
    return end_silence(before, command_run(current, count, words, why));
}
