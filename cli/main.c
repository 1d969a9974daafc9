/* cset: chooses between the REPL, a script and a single command. */
#include <ctype.h>
#include <string.h>
#include <unistd.h>

#include "base/output.h"
#include "base/signals.h"
#include "cli/batch.h"
#include "cli/common/terminal.h"
#include "cli/completion.h"
#include "cli/repl.h"

static const flag *const program_flags =
    FLAGS(REPEATED_FLAG("-e", "COMMANDS", ARG_TEXT, "run these commands, separated by ;"),
          SWITCH("-i", "open the REPL afterwards"), SWITCH("--help", "show this"),
          SWITCH("-h", "the same"), SWITCH("--version", "show the version"));

static const char usage[] = "Run, step through, audit and verify concurrent sets.\n\n"
                            "usage: cset                  the REPL\n"
                            "       cset COMMAND ARGS...  one command\n"
                            "       cset FILE             a script; - is standard input\n"
                            "       cset -e 'CMD; CMD'    the same, from the command line\n\n";

static const char statuses[] =
    "\nExit status: 0 fine, 1 a correctness property or a requirement is violated,\n"
    "2 bad usage or input, 3 no answer.\n\n";

static exit_status complain(const problem *why) {
    print_error("cset: %s", why->message);
    return STATUS_BAD_INPUT;
}

static exit_status show_help(session *current) {
    text out = {0};
    text_add_string(&out, usage);
    describe_flags(program_flags, &out);
    text_add_string(&out, statuses);
    print_text(&out);
    return run_words(current, 1, (char *[]){"help"});
}

static exit_status show_version(void) {
    problem why;
    printf("cset %s\n", RELEASE_NUMBER);
    return flush_standard_output(&why) ? STATUS_FINE : complain(&why);
}

/* Each -e is a line of one script. */
static exit_status run_expressions(session *current, const arguments *given) {
    text lines = {0};
    for (size_t i = 0; flag_value_at(given, "-e", i); i++)
        text_add(&lines, "%s\n", flag_value_at(given, "-e", i));
    exit_status status = run_script(current, "-e", text_string(&lines), lines.length);
    text_free(&lines);
    return status;
}

static exit_status run_as_asked(session *current, const arguments *given) {
    if (flag_given(given, "--help") || flag_given(given, "-h"))
        return show_help(current);
    if (flag_given(given, "--version"))
        return show_version();
    size_t most_files = flag_given(given, "-e") ? 0 : 1;
    if (given->words.count > most_files) {
        print_error("cset: unexpected '%s'; give one command, one script, or -e 'CMD; CMD'",
                    given->words.items[most_files]);
        return STATUS_BAD_INPUT;
    }
    bool stay = flag_given(given, "-i");
    exit_status status = STATUS_FINE;
    if (flag_given(given, "-e"))
        status = run_expressions(current, given);
    else if (given->words.count)
        status = run_script_file(current, given->words.items[0]);
    else if (stay || isatty(STDIN_FILENO))
        stay = true;
    else
        status = run_script_file(current, "-");
    return stay ? run_repl(current) : status;
}

/* A bare word that names no file is taken for a mistyped command. */
static bool is_command(const char *word) {
    const command *row = command_named(word);
    bool may_be_script = !row || row->gives_way || (isalpha((unsigned char)*word) && !word[1]);
    return !may_be_script || (word[0] != '-' && !strpbrk(word, "./") && access(word, F_OK) != 0);
}

/* For the shell's Tab key: see tools/packaging/completion.bash. */
static exit_status complete(const session *current, const char *before, const char *start) {
    word_list found = {0};
    find_completions(current, before, strlen(before), start, &found);
    ARRAY_EACH(word, &found)
        print_safe("%s\n", *word);
    word_list_free(&found);
    return STATUS_FINE;
}

static exit_status run_one_command(session *current, size_t count, char *const *words) {
    exit_status status = run_words(current, count, words);
    if (status != STATUS_FINE || !current->guiding.wants_commands)
        return status;
    return isatty(STDIN_FILENO) ? run_repl(current) : run_script_file(current, "-");
}

static exit_status run_program(session *current, size_t count, char *const *words) {
    if (count == 3 && strcmp(words[0], "--complete") == 0)
        return complete(current, words[1], words[2]);
    if (count && is_command(words[0]))
        return run_one_command(current, count, words);
    arguments given;
    problem why;
    if (!arguments_parse(program_flags, count, words, &given, &why))
        return complain(&why);
    exit_status status = run_as_asked(current, &given);
    arguments_free(&given);
    return status;
}

int main(int argc, char **argv) {
    report_write_failures();
    catch_termination();
    session *current = session_new();
    exit_status status = run_program(current, argc > 0 ? (size_t)argc - 1 : 0, argv + 1);
    session_free(current);
    return (int)status;
}
