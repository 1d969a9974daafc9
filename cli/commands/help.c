/* help and quit. */

#include "cli/command.h"
#include "cli/common/terminal.h"

enum { SUMMARY_COLUMN = 14 };

static void list_commands(text *out) {
    for (size_t i = 0; command_at(i); i++) {
        const command *row = command_at(i);
        if (i == 0 || command_at(i - 1)->group != row->group)
            text_add_line(out, BOLD, "%s", command_group_title(row->group));
        text_add(out, "  %s ", row->name);
        text_pad(out, SUMMARY_COLUMN);
        text_add(out, "%s\n", row->summary);
    }
    text_add_string(
        out, "\n'help COMMAND' tells more. A ; separates commands, and # starts a comment.\n"
             "SP1 to SP10 ask how close an algorithm stays to sequential code: 'explain SP1'.\n"
             "New here? Take the 'tutorial', or see a bug found: 'verify lazy-no-marks'.\n");
}

static void describe_command(text *out, const command *row) {
    text_add(out, "usage: %s%s%s%s\n", row->name, row->usage ? " " : "",
             row->usage ? row->usage : "", row->flags ? " [FLAGS]" : "");
    text_add(out, "  %s\n", row->summary);
    if (row->help)
        text_add(out, "\n%s", row->help);
    for (size_t i = 0; i < MAX_SYNONYMS && row->synonyms[i]; i++)
        text_add(out, "%s%s", i ? ", " : "\nSynonyms: ", row->synonyms[i]);
    if (row->synonyms[0])
        text_add_string(out, "\n");
    if (row->flags) {
        text_add_string(out, "\nFlags:\n");
        describe_flags(row->flags, out);
    }
    if (row->examples) {
        text_add_string(out, "\nExamples:\n");
        text_add_indented(out, 2, row->examples);
    }
}

static exit_status run_help(session *current, const arguments *given, problem *why) {
    text out = {0};
    if (given->words.count == 0) {
        list_commands(&out);
    } else {
        const command *row = command_find(current, given->words.items[0], why);
        if (!row)
            return STATUS_BAD_INPUT;
        describe_command(&out, row);
    }
    print_text(&out);
    return STATUS_FINE;
}

static exit_status run_quit(session *current, const arguments *given, problem *why) {
    (void)given;
    (void)why;
    current->has_quit = true;
    return STATUS_FINE;
}

COMMAND(help, .name = "help", .synonyms = {"?", "h"}, .group = GROUP_LOOK_UP, .rank = -1,
        .usage = "[COMMAND]", .summary = "list the commands, or describe one",
        .takes = {ARG_COMMAND}, .most = 1, .run = run_help);

COMMAND(quit, .name = "quit", .synonyms = {"exit", "q"}, .group = GROUP_SESSION, .rank = 9,
        .summary = "leave the REPL, or end a script", .run = run_quit);
