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

/* An escape takes up to eight bytes in mandoc's count, which wants no line longer than 80. */
static size_t escaped_length(const char *start, size_t length) {
    size_t total = length;
    for (const char *c = start; c < start + length; c++)
        total += strchr("-\\'", *c) || (*c & 0x80) ? 4 : 0;
    return total;
}

static void put_filled(const char *start, size_t length) {
    enum { WIDTH = 78 };
    size_t column = 0;
    for (const char *word = start; word < start + length;) {
        size_t size = strcspn(word, " \n");
        size_t width = escaped_length(word, size);
        if (column && column + width > WIDTH)
            column = 0;
        if (word != start)
            putchar(column ? ' ' : '\n');
        fputs(!column && *word == '.' ? "\\&" : "", stdout);
        put_escaped(word, size);
        column += width + 1;
        word += size + strspn(word + size, " ");
    }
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
        fputs(length ? indent : ".IP", stdout);
        (laid_out ? put_escaped : put_filled)(lines, length);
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
        putchar('\n');
        put_lines(flags->help, "");
    }
    puts(".RE");
}

static void put_command(const command *row) {
    put_words(".TP\n\\fB", row->name, "\\fR");
    if (row->usage)
        put_words(" \\fI", row->usage, "\\fR");
    for (size_t i = 0; i < MAX_SYNONYMS && row->synonyms[i]; i++)
        put_words(i ? ", \\fB" : "; also \\fB", row->synonyms[i], "\\fR");
    putchar('\n');
    put_lines(row->summary, "");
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
