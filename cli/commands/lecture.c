/* echo and pause: for a script that an audience follows. */
#include <unistd.h>

#include "base/parallel.h"
#include "base/signals.h"
#include "cli/command.h"
#include "cli/common/terminal.h"

static exit_status run_echo(session *current, const arguments *given, problem *why) {
    (void)current;
    (void)why;
    char *words = join_words(&given->words, 0);
    print_safe("%s\n", words);
    free(words);
    return STATUS_FINE;
}

static exit_status run_pause(session *current, const arguments *given, problem *why) {
    (void)current;
    (void)why;
    if (!isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO))
        return STATUS_FINE;
    char *words = join_words(&given->words, 0);
    text prompt = {0};
    text_add_styled(&prompt, DIM, "%s%s[Enter goes on] ", words, *words ? " " : "");
    print_text(&prompt);
    free(words);
    fflush(stdout);
    char key = 0;
    interrupt_waits(true);
    while (key != '\n' && !stop_requested() && read(STDIN_FILENO, &key, 1) == 1)
        continue;
    interrupt_waits(false);
    if (key != '\n')
        print_safe("\n");
    return STATUS_FINE;
}

COMMAND(echo, .name = "echo", .group = GROUP_SESSION, .gives_way = true, .rank = 0,
        .usage = "[WORD...]", .summary = "print a line of text",
        .help = "Put the text in double quotes if it has an apostrophe, a ; or a #.\n",
        .examples = "echo Now B overtakes A.\necho \"A's insert is lost; why?\"\n",
        .takes = {ARG_TEXT}, .most = ANY_NUMBER, .run = run_echo);

COMMAND(pause, .name = "pause", .group = GROUP_SESSION, .gives_way = true, .rank = 1,
        .usage = "[WORD...]", .summary = "wait for Enter, in a script",
        .help =
            "The words are shown while it waits, and Ctrl-C ends the script. Unless both input\n"
            "and output are a terminal it does nothing, so the same script runs in a test.\n",
        .examples = "pause\npause What will B read?\n", .takes = {ARG_TEXT}, .most = ANY_NUMBER,
        .run = run_pause);
