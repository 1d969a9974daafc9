/* The prompt. Readline is driven a key at a time, so that Ctrl-C can drop a line. In that mode it
 * sees no signal that comes between two keys, so we catch them for it: each sets a flag, and the
 * loop that waits for keys then gives the terminal back, takes it again, or redraws the line. */
#include "cli/repl.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/select.h>
#include <termios.h>
#include <unistd.h>

#include <readline/history.h>
#include <readline/readline.h>

#include "base/parallel.h"
#include "base/signals.h"
#include "cli/batch.h"
#include "cli/common/script.h"
#include "cli/common/terminal.h"
#include "cli/completion.h"

enum { HISTORY_LINES = 1000 };

/* Readline's callbacks take no context. */
static const session *completing;
static word_list candidates;
static char *typed_line;
static bool line_ended;

static char *next_candidate(const char *start, int state) {
    (void)start;
    (void)state;
    return candidates.count ? candidates.items[--candidates.count] : NULL;
}

static char **complete(const char *start, int from, int to) {
    (void)to;
    word_list_free(&candidates);
    argument_kind kind =
        find_completions(completing, rl_line_buffer, (size_t)from, start, &candidates);
    bool files =
        kind == ARG_FILE || is_output_kind(kind) || (kind == ARG_ALGORITHM && !candidates.count);
    rl_attempted_completion_over = !files;
    return files ? NULL : rl_completion_matches(start, next_candidate);
}

/* NULL if no history is to be kept. */
static char *history_path(void) {
    const char *chosen = getenv("CSET_HISTORY"), *home = getenv("HOME");
    if (chosen)
        return *chosen ? copy_string(chosen) : NULL;
    return home ? format_string("%s/.cset_history", home) : NULL;
}

/* Appended at once, so that two sessions keep each other's lines. */
static void remember(const char *line, const char *path) {
    const HIST_ENTRY *last = history_get(history_base + history_length - 1);
    if (!line[strspn(line, " \t")] || (last && strcmp(last->line, line) == 0))
        return;
    add_history(line);
    if (path && append_history(1, path) == ENOENT)
        write_history(path);
}

static void start_readline(const session *current, const char *history) {
    completing = current;
    rl_catch_signals = rl_catch_sigwinch = rl_change_environment = 0;
    rl_readline_name = "cset";
    rl_attempted_completion_function = complete;
    rl_completer_word_break_characters = (char *)" \t;,:='\"";
    rl_completer_quote_characters = "'\"";
    rl_filename_quote_characters = " \t;#'\"";
    rl_outstream = isatty(STDOUT_FILENO) ? stdout : stderr;
    rl_initialize();
    using_history();
    if (history) {
        history_truncate_file(history, HISTORY_LINES);
        read_history(history);
    }
}

static void take_line(char *line) {
    typed_line = line;
    line_ended = true;
    rl_callback_handler_remove();
}

static const int terminal_signals[] = {SIGTSTP, SIGCONT, SIGWINCH};
static volatile sig_atomic_t suspended, continued, resized;

static void note_signal(int number) {
    *(number == SIGTSTP ? &suspended : number == SIGCONT ? &continued : &resized) = true;
}

/* Only while a line is being edited. A signal that is ignored stays so. */
static void catch_terminal_signals(bool on) {
    for (size_t i = 0; i < COUNT_OF(terminal_signals); i++) {
        struct sigaction action;
        sigaction(terminal_signals[i], NULL, &action);
        if (action.sa_handler == SIG_IGN)
            continue;
        action.sa_handler = on ? note_signal : SIG_DFL;
        action.sa_flags = SA_RESTART;
        sigaction(terminal_signals[i], &action, NULL);
    }
}

/* After Ctrl-Z, or a SIGSTOP, on which the shell has put its own settings in place. */
static void suspend_and_resume(void) {
    rl_deprep_terminal();
    allow_termination();
    catch_terminal_signals(false);
    if (suspended)
        raise(SIGTSTP);
    tcdrain(STDIN_FILENO); /* after `bg`, this stops the job until it has the terminal again */
    suspended = continued = false;
    catch_terminal_signals(true);
    defer_termination();
    rl_prep_terminal(true);
    rl_reset_screen_size();
    fputs("\r", rl_outstream);
    rl_forced_update_display();
}

/* False if a signal came first. Signals are let in only while waiting, so that none can slip in
 * between the test and the wait. */
static bool wait_for_key(void) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    fd_set input;
    FD_ZERO(&input);
    FD_SET(STDIN_FILENO, &input);
    bool ready =
        !stop_requested() && !suspended && !continued && !resized &&
        (pselect(STDIN_FILENO + 1, &input, NULL, NULL, NULL, &before) >= 0 || errno != EINTR);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return ready;
}

static void abandon_line(void) {
    rl_free_line_state();
    rl_callback_sigcleanup();
    rl_point = rl_end;
    rl_redisplay();
    fputs(is_terminating() ? "\n" : "^C\n", rl_outstream);
    take_line(copy_string(""));
}

static void answer_signal(void) {
    if (stop_requested()) {
        abandon_line();
    } else if (suspended || continued) {
        suspend_and_resume();
    } else if (resized) {
        resized = false;
        rl_resize_terminal();
    }
}

/* NULL at the end of input, and empty after Ctrl-C. */
static char *read_line(const session *current) {
    text prompt = {0};
    text_add_safe(&prompt, session_header(current) ? session_header(current)->algorithm : "cset");
    text_add_string(&prompt, "> ");
    request_stop(false);
    line_ended = false;
    defer_termination();
    catch_terminal_signals(true);
    rl_reset_screen_size();
    rl_callback_handler_install(text_string(&prompt), take_line);
    text_free(&prompt);
    while (!line_ended)
        if (wait_for_key())
            rl_callback_read_char();
        else
            answer_signal();
    catch_terminal_signals(false);
    fflush(rl_outstream);
    allow_termination();
    return typed_line;
}

/* Whether the line has commands, and all of them are such as `step`. */
static bool is_worth_repeating(const char *line) {
    script rest = script_of(line, strlen(line));
    statement next;
    problem ignored;
    bool repeats = false;
    while (script_next(&rest, &next, &ignored) == SCRIPT_COMMAND) {
        const command *row = command_named(next.words.items[0]);
        word_list_free(&next.words);
        if (!(repeats = row && row->repeats))
            break;
    }
    return repeats;
}

/* Handouts and witnesses give lines for a shell, `cset COMMAND` and `cset -e 'COMMANDS'`. This
 * takes such a line, and returns its commands. Any other comes back as it is. */
static char *without_program_name(char *line) {
    script rest = script_of(line, strlen(line));
    statement first;
    problem ignored;
    if (script_next(&rest, &first, &ignored) != SCRIPT_COMMAND)
        return line;
    const word_list *words = &first.words;
    const char *start = line + strspn(line, " \t");
    char *commands = NULL;
    if (starts_with(start, "cset ") && words->count == 3 && strcmp(words->items[1], "-e") == 0)
        commands = format_string("%s\n%s", words->items[2], rest.next);
    else if (starts_with(start, "cset ") && words->count > 1)
        commands = copy_string(start + strlen("cset "));
    word_list_free(&first.words);
    if (!commands)
        return line;
    free(line);
    return commands;
}

/* Takes the line. An empty one runs `last` again, unless Ctrl-C has emptied it. */
static void run_line(session *current, char *line, char **last) {
    if (!line[strspn(line, " \t")] && !stop_requested()) {
        free(line);
        if (*last)
            run_script(current, NULL, *last, strlen(*last));
        return;
    }
    bool ran = run_script(current, NULL, line, strlen(line)) != STATUS_BAD_INPUT;
    free(*last);
    *last = ran && is_worth_repeating(line) ? copy_string(line) : NULL;
    free(line);
}

exit_status run_repl(session *current) {
    char *history = history_path(), *last = NULL;
    current->interactive = true;
    catch_interrupts();
    start_readline(current, history);
    if (!current->guiding.wants_commands)
        fprintf(rl_outstream,
                "cset %s. Try 'tutorial', 'use lazy 10 20 30', or 'help'. Ctrl-D leaves.\n",
                RELEASE_NUMBER);
    while (!current->has_quit) {
        char *line = read_line(current);
        if (!line) {
            fputs("\n", rl_outstream);
            break;
        }
        remember(line, history);
        run_line(current, without_program_name(line), &last);
    }
    free(last);
    word_list_free(&candidates);
    free(history);
    return STATUS_FINE;
}
