#include "cli/batch.h"

#include <fcntl.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/files.h"
#include "base/output.h"
#include "base/parallel.h"
#include "base/signals.h"
#include "cli/common/script.h"
#include "cli/common/terminal.h"

static bool sends_to_output(const word_list *words, size_t place, const char *name) {
    const char *word = words->items[place];
    if (strncasecmp(word, name, strlen(name)) != 0)
        return false;
    return strcmp(word + strlen(name), "=-") == 0 ||
           (!word[strlen(name)] && place + 1 < words->count &&
            strcmp(words->items[place + 1], "-") == 0);
}

/* Or any other data that text must not get mixed into. */
static bool prints_json(const word_list *words) {
    if (words->count == 2 && strcasecmp(words->items[0], "save") == 0)
        return strcmp(words->items[1], "-") == 0;
    for (size_t i = 1; i < words->count; i++)
        if (sends_to_output(words, i, "--json") || sends_to_output(words, i, "--html") ||
            sends_to_output(words, i, "--dot"))
            return true;
    return false;
}

static bool any_prints_json(script rest) {
    statement next;
    problem ignored;
    bool found = false;
    while (!found && script_next(&rest, &next, &ignored) == SCRIPT_COMMAND) {
        found = prints_json(&next.words);
        word_list_free(&next.words);
    }
    return found;
}

static exit_status run_and_flush(session *current, size_t count, char *const *words, problem *why) {
    exit_status status = tell_kept_files(command_run(current, count, words, why));
    problem lost;
    if (!flush_standard_output(&lost) && status != STATUS_BAD_INPUT)
        return REFUSE(why, "%s", lost.message);
    return status;
}

bool show_display(session *current, const debug_point *display, problem *why) {
    word_list words = {0};
    word_list_add(&words, "%s", display->kind == DISPLAYED_VIEW ? display->what : "print");
    if (display->kind == DISPLAYED_VALUE) {
        word_list_add(&words, "--");
        if (display->one_thread)
            word_list_add(&words, "%s:", thread_name(display->thread).letters);
        word_list_add(&words, "%s", display->what);
    }
    bool shown = command_run_own(current, words.count, words.items, why) != STATUS_BAD_INPUT;
    word_list_free(&words);
    return shown;
}

static void show_displays(session *current) {
    problem why;
    ARRAY_EACH(point, &current->debugging.points)
        if ((point->kind == DISPLAYED_VALUE || point->kind == DISPLAYED_VIEW) &&
            !show_display(current, point, &why))
            print_safe("  %s: %s\n", point->what, why.message);
    fflush(stdout);
}

static exit_status run_statement(session *current, const word_list *words, bool aside,
                                 problem *why) {
    int kept = aside ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1) : -1;
    if (kept >= 0)
        dup2(STDERR_FILENO, STDOUT_FILENO);
    exit_status status = run_and_flush(current, words->count, words->items, why);
    if (kept >= 0) {
        dup2(kept, STDOUT_FILENO);
        close(kept);
    }
    return status;
}

static void print_error_at(const char *name, size_t line, const char *cause) {
    if (name)
        print_error("%s:%zu: %s", name, line, cause);
    else
        print_error("%s", cause);
}

static void follow_command(session *current, const word_list *typed, uint64_t moment_before) {
    if (session_moment(current) != moment_before && !current->debugging.fills_screen &&
        !stop_requested())
        show_displays(current);
    if (current->guiding.after)
        current->guiding.after(current->guiding.context, current, typed);
}

exit_status run_script(session *current, const char *name, const char *bytes, size_t length) {
    script rest = script_of(bytes, length);
    bool json_only = any_prints_json(rest);
    exit_status status = STATUS_FINE;
    catch_interrupts();
    while (status != STATUS_BAD_INPUT && !current->has_quit) {
        statement next;
        problem why = {0};
        script_outcome outcome = script_next(&rest, &next, &why);
        if (outcome == SCRIPT_END)
            break;
        if (stop_requested()) {
            print_error_at(name, next.line, "interrupted; the remaining commands did not run");
            word_list_free(&next.words);
            return worse_status(status, STATUS_NO_ANSWER);
        }
        bool aside = json_only && !prints_json(&next.words);
        uint64_t moment = session_moment(current);
        status = worse_status(status, outcome == SCRIPT_MALFORMED
                                          ? STATUS_BAD_INPUT
                                          : run_statement(current, &next.words, aside, &why));
        if (status == STATUS_BAD_INPUT)
            print_error_at(name, next.line, why.message);
        else if (!json_only && !current->has_quit)
            follow_command(current, &next.words, moment);
        word_list_free(&next.words);
    }
    return status;
}

/* A trace or an algorithm would only give a puzzling "unknown command". */
static bool check_is_script(const char *name, const text *contents, problem *why) {
    const char *start = text_string(contents) + strspn(text_string(contents), " \t\r\n");
    const char *extension = strrchr(name, '.');
    if (*start == '{' || *start == '[')
        return FAIL(why, "%s:1: this is data, not commands; for a trace use cset-audit or 'load'",
                    name);
    if (extension && strcmp(extension, ".c") == 0)
        return FAIL(why, "%s:1: this is C, not commands; try 'cset verify %s'", name, name);
    return true;
}

exit_status run_script_file(session *current, const char *path) {
    const char *name = strcmp(path, "-") == 0 ? "<stdin>" : path;
    text contents = {0};
    problem why;
    exit_status status = STATUS_BAD_INPUT;
    current->script = intern(path);
    if (read_text_file(path, &contents, &why) && check_is_script(name, &contents, &why))
        status = run_script(current, name, text_string(&contents), contents.length);
    else
        print_error("%s", why.message);
    text_free(&contents);
    return status;
}

exit_status run_words(session *current, size_t count, char *const *words) {
    problem why = {0};
    catch_interrupts();
    exit_status status = run_and_flush(current, count, words, &why);
    if (status == STATUS_BAD_INPUT)
        print_error("cset: %s", why.message);
    return status;
}
