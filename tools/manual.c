/* Copies cset(1) from standard input, with its COMMANDS section written afresh from the table. */
#include <stdio.h>
#include <string.h>

#include "cli/command.h"

static void put_escaped(const char *start, size_t length) {
    for (const char *c = start; c < start + length; c++) {
        const char *name = *c == '-' ? "\\-" : *c == '\\' ? "\\e" : *c == '\'' ? "\\(aq" : NULL;
        if (name)
            fputs(name, stdout);
        else
            putchar(*c);
    }
}

static void put_words(const char *before, const char *words, const char *after) {
    fputs(before, stdout);
    put_escaped(words, strlen(words));
    fputs(after, stdout);
}

/* A line that is indented in the help is laid out by hand, so it is not filled. */
static void put_lines(const char *lines, const char *indent) {
    bool filling = true;
    while (*lines) {
        size_t length = strcspn(lines, "\n");
        bool laid_out = *indent || *lines == ' ';
        if (laid_out == filling)
            puts(laid_out ? ".nf" : ".fi");
        filling = !laid_out;
        fputs(!length ? ".IP" : *lines == '.' ? "\\&" : indent, stdout);
        put_escaped(lines, length);
        putchar('\n');
        lines += length + (lines[length] != '\0');
    }
    if (!filling)
        puts(".fi");
}

static void put_flags(const flag *flags) {
    puts(".RS");
    for (; flags->name; flags++) {
        put_words(".TP\n\\fB", flags->name, "\\fR");
        if (flags->value)
            put_words(" \\fI", flags->value, "\\fR");
        put_words("\n", flags->help, "\n");
    }
    puts(".RE");
}

static void put_command(const command *row) {
    put_words(".TP\n\\fB", row->name, "\\fR");
    if (row->usage)
        put_words(" \\fI", row->usage, "\\fR");
    for (size_t i = 0; i < MOST_SYNONYMS && row->synonyms[i]; i++)
        put_words(i ? ", \\fB" : "; also \\fB", row->synonyms[i], "\\fR");
    put_words("\n", row->summary, "\n");
    if (row->help) {
        puts(".IP");
        put_lines(row->help, "");
    }
    if (row->examples) {
        puts(".IP");
        put_lines(row->examples, "    ");
    }
    if (row->flags)
        put_flags(row->flags);
}

static void put_commands(void) {
    puts(".\\\" `./dev manual` writes this section from the table in cli/commands/.");
    for (size_t i = 0; command_at(i); i++) {
        if (i == 0 || command_at(i)->group != command_at(i - 1)->group)
            put_words(".SS ", command_group_title(command_at(i)->group), "\n");
        put_command(command_at(i));
    }
}

int main(void) {
    char *line = NULL;
    size_t room = 0;
    bool replacing = false;
    while (getline(&line, &room, stdin) > 0) {
        if (replacing && strncmp(line, ".SH ", strlen(".SH ")) != 0)
            continue;
        fputs(line, stdout);
        replacing = strcmp(line, ".SH COMMANDS\n") == 0;
        if (replacing)
            put_commands();
    }
    free(line);
    return 0;
}
