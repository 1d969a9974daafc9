/* `tutorial`: cli/assets/tutorial.md, a step at a time. Each of its commands is waited for. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/embedded.h"
#include "cli/command.h"
#include "cli/common/article.h"
#include "cli/common/terminal.h"

typedef struct {
    article script;
    size_t awaited; /* the block of the command that comes next, or past the last */
} tutorial;

static article whole_script(void) {
    return article_parse(embedded_find("cli/assets/tutorial.md")->bytes);
}

static const char *words_at(const tutorial *self, size_t block) {
    return block < self->script.blocks.count ? text_string(&self->script.blocks.items[block].words)
                                             : NULL;
}

static bool is_kind(const tutorial *self, size_t block, block_kind kind) {
    return block < self->script.blocks.count && self->script.blocks.items[block].kind == kind;
}

/* Tells the blocks from `first` up to the next command, and waits for that. */
static void tell_from(tutorial *self, size_t first) {
    size_t end = first;
    while (words_at(self, end) && !is_kind(self, end, BLOCK_COMMAND))
        end++;
    self->awaited = end;
    article part = {.blocks = {self->script.blocks.items + first,
                               end - first + (words_at(self, end) != NULL), 0}};
    text out = {0};
    view_article(&out, &part);
    print_text(&out);
}

/* Whatever the letter case and the spacing. */
static bool is_awaited(const tutorial *self, const word_list *typed) {
    const char *wanted = words_at(self, self->awaited);
    if (!wanted)
        return false;
    ARRAY_EACH(word, typed)
        for (const char *letter = *word; *letter; letter++) {
            wanted += strspn(wanted, " ");
            if (*letter != ' ' &&
                tolower((unsigned char)*letter) != tolower((unsigned char)*wanted++))
                return false;
        }
    return !*wanted;
}

static void follow(void *context, session *current, const word_list *typed) {
    (void)current;
    tutorial *self = context;
    if (is_awaited(self, typed))
        tell_from(self, self->awaited + 1);
    else if (strcasecmp(typed->items[0], "tutorial") != 0 && words_at(self, self->awaited))
        print_safe("  (The tutorial waits for: %s. See 'help tutorial'.)\n",
                   words_at(self, self->awaited));
}

static void end_tutorial(void *context) {
    article_free(&((tutorial *)context)->script);
    free(context);
}

/* The block that opens the part with that number; past the last if there is none. */
static size_t start_of_part(const tutorial *self, int64_t number) {
    size_t block = 0;
    while (words_at(self, block) && (!is_kind(self, block, BLOCK_HEADING) || --number > 0))
        block++;
    return block;
}

/* Runs the commands before `first` in silence, so that the session is as the text expects. */
static void resume(tutorial *self, session *current, size_t first) {
    problem ignored;
    for (size_t block = 0; block < first; block++)
        if (is_kind(self, block, BLOCK_COMMAND))
            command_run_line_silently(current, words_at(self, block), &ignored);
    tell_from(self, first);
}

static exit_status begin(session *current, const char *part, problem *why) {
    tutorial fresh = {.script = whole_script()};
    int64_t number = 1, parts = 0;
    ARRAY_EACH(block, &fresh.script.blocks)
        parts += block->kind == BLOCK_HEADING;
    if (part && !parse_integer(part, "the part", 1, parts, &number, why)) {
        article_free(&fresh.script);
        return STATUS_BAD_INPUT;
    }
    tutorial *self = copy_bytes(&fresh, sizeof fresh);
    session_set_guide(current, (guide){follow, end_tutorial, self, .wants_commands = true});
    resume(self, current, number > 1 ? start_of_part(self, number) : 0);
    return STATUS_FINE;
}

static exit_status type_for_them(tutorial *self, session *current, problem *why) {
    if (!self || !words_at(self, self->awaited))
        return REFUSE(why, "it is not under way; 'tutorial' starts it");
    print_safe("> %s\n", words_at(self, self->awaited));
    exit_status status = command_run_line(current, words_at(self, self->awaited), why);
    if (status != STATUS_BAD_INPUT)
        tell_from(self, self->awaited + 1);
    return status;
}

static void print_all(void) {
    article script = whole_script();
    text out = {0};
    view_article(&out, &script);
    print_text(&out);
    article_free(&script);
}

static exit_status run_tutorial(session *current, const arguments *given, problem *why) {
    const guide *now = &current->guiding;
    tutorial *self = now->after == follow ? now->context : NULL;
    const char *word = given->words.count ? given->words.items[0] : NULL;
    if (word && flag_given(given, "--all"))
        return REFUSE(why, "--all prints every part, so it cannot go with '%s'", word);
    if (flag_given(given, "--all")) {
        print_all();
    } else if (word && strcasecmp(word, "next") == 0) {
        return type_for_them(self, current, why);
    } else if (word && strcasecmp(word, "stop") == 0) {
        if (self)
            session_set_guide(current, (guide){0});
    } else if (!word && self && words_at(self, self->awaited)) {
        size_t first = self->awaited;
        while (first > 0 && !is_kind(self, first - 1, BLOCK_COMMAND))
            first--;
        resume(self, current, first);
    } else {
        return begin(current, word, why);
    }
    return STATUS_FINE;
}

COMMAND(tutorial, .name = "tutorial", .group = GROUP_LEARN, .rank = 10, .usage = "[PART|next|stop]",
        .summary = "a guided first session of about ten minutes",
        .help = "It says what to type, and goes on when you have. Other commands work meanwhile;\n"
                "'tutorial' then puts things back and repeats the step. 'tutorial next' types for\n"
                "you, and a number jumps to that part.\n",
        .examples = "tutorial\ntutorial 3\n",
        .flags = FLAGS(SWITCH("--all", "print all of it at once")), .takes = {ARG_TEXT}, .most = 1,
        .run = run_tutorial);
