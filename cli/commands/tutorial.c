/* `tutorial`: cli/assets/tutorial.md, a step at a time. Each of its commands is waited for.
 *
 * The text tells what the commands before it did, so it is true only of the run that they make.
 * A session of its own rehearses them, one command ahead of the student. The text goes on only
 * when the student's run is the rehearsed one, however it came about. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/embedded.h"
#include "cli/command.h"
#include "cli/common/article.h"
#include "cli/common/terminal.h"
#include "engine/replay/replay.h"

typedef struct {
    article script;
    size_t awaited; /* the block of the command that comes next, or past the last */
    session *rehearsal;
    symbol before, after; /* the run on either side of that command, as run_so_far gives it */
    symbol reminder;      /* the latest since the text went on, which is not said again */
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

static symbol run_so_far(const session *of) {
    text commands = {0};
    if (of->run)
        replay_commands(of->run, NULL, &commands);
    symbol whole = intern(text_string(&commands));
    text_free(&commands);
    return whole;
}

/* Whether the command of that block works on the run. The others name all that they need. */
static bool needs_run(const tutorial *self, size_t block) {
    const char *line = words_at(self, block);
    return command_named(intern_bytes(line, strcspn(line, " ")))->needs != NEEDS_NOTHING;
}

static void run_silently(const tutorial *self, size_t block, session *on) {
    problem ignored;
    if (is_kind(self, block, BLOCK_COMMAND) &&
        (needs_run(self, block) || starts_with(words_at(self, block), "use ")))
        command_run_line_silently(on, words_at(self, block), &ignored);
}

/* Tells the blocks from `first` up to the next command, and waits for that. */
static void tell_from(tutorial *self, size_t first) {
    size_t end = first;
    while (words_at(self, end) && !is_kind(self, end, BLOCK_COMMAND))
        end++;
    self->awaited = end;
    self->reminder = NULL;
    self->before = run_so_far(self->rehearsal);
    run_silently(self, end, self->rehearsal);
    self->after = run_so_far(self->rehearsal);
    article part = article_part(&self->script, first, end + (words_at(self, end) != NULL));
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

static bool has_strayed(const tutorial *self, const session *current) {
    return needs_run(self, self->awaited) && run_so_far(current) != self->before;
}

/* `obeyed`: the command that has just run is the awaited one. */
static void react(tutorial *self, const session *current, bool obeyed) {
    bool as_rehearsed = run_so_far(current) == self->after;
    if (self->before != self->after ? as_rehearsed : obeyed && !has_strayed(self, current)) {
        tell_from(self, self->awaited + 1);
        return;
    }
    symbol reminder =
        obeyed || has_strayed(self, current)
            ? intern("You have left the tour's run. Explore, and type 'tutorial' to go back to it.")
            : intern_format("The tutorial waits for: %s. See 'help tutorial'.",
                            words_at(self, self->awaited));
    if (obeyed || reminder != self->reminder)
        print_safe("  (%s)\n", reminder);
    self->reminder = reminder;
}

static void follow(void *context, session *current, const word_list *typed) {
    tutorial *self = context;
    if (strcasecmp(typed->items[0], "tutorial") != 0 && words_at(self, self->awaited))
        react(self, current, is_awaited(self, typed));
}

static void end_tutorial(void *context) {
    tutorial *self = context;
    article_free(&self->script);
    session_free(self->rehearsal);
    free(self);
}

/* The block that opens the part with that number; past the last if there is none. */
static size_t start_of_part(const tutorial *self, int64_t number) {
    size_t block = 0;
    while (words_at(self, block) && (!is_kind(self, block, BLOCK_HEADING) || --number > 0))
        block++;
    return block;
}

/* Makes the run what the text from `first` on expects, and says so if it was not. */
static void catch_up(const tutorial *self, session *current, size_t first) {
    symbol was = run_so_far(current);
    if (current->debugging.points.count)
        print_safe("  (The tour has removed your breakpoints, watchpoints and displays.)\n");
    current->debugging.points.count = 0;
    for (size_t block = 0; block < first; block++)
        run_silently(self, block, current);
    if (run_so_far(current) != was)
        print_safe("  (The tour has set up its run: %s)\n", run_so_far(current));
}

static void resume(tutorial *self, session *current, size_t first) {
    catch_up(self, current, first);
    session_free(self->rehearsal);
    self->rehearsal = session_new();
    for (size_t block = 0; block < first; block++)
        run_silently(self, block, self->rehearsal);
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
    fresh.rehearsal = session_new();
    tutorial *self = copy_bytes(&fresh, sizeof fresh);
    session_set_guide(current, (guide){follow, end_tutorial, self, .wants_commands = true});
    resume(self, current, number > 1 ? start_of_part(self, number) : 0);
    return STATUS_FINE;
}

static exit_status type_for_them(tutorial *self, session *current, problem *why) {
    if (!self || !words_at(self, self->awaited))
        return REFUSE(why, "it is not under way; 'tutorial' starts it");
    if (has_strayed(self, current))
        catch_up(self, current, self->awaited);
    print_safe("> %s\n", words_at(self, self->awaited));
    exit_status status = command_run_line(current, words_at(self, self->awaited), why);
    if (status != STATUS_BAD_INPUT)
        react(self, current, true);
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
        .help = "It says what to type, and goes on when you have. Other commands work meanwhile.\n"
                "If they change the run it says so and waits, and 'tutorial' puts things back.\n"
                "'tutorial next' types for you, and a number jumps to that part.\n",
        .examples = "tutorial\ntutorial 3\n",
        .flags = FLAGS(SWITCH("--all", "print all of it at once")), .takes = {ARG_TEXT}, .most = 1,
        .run = run_tutorial);
