/* `lab` and `hint`: list the exercises, start one, and watch for its goal. */
#include <string.h>
#include <sys/stat.h>

#include "base/files.h"
#include "base/output.h"
#include "cli/command.h"
#include "cli/common/article.h"
#include "cli/common/reply.h"
#include "course/catalog.h"
#include "course/goal.h"
#include "frontend/plain_c/bind/directives.h"
#include "frontend/plain_c/toolchain.h"
#include "frontend/user_file.h"

typedef struct {
    lab of;
    recording *begun; /* of a scheduling lab, as its commands set it up */
    size_t hints_given;
    bool solved, over;
} lab_in_progress;

static void describe_lab(cJSON *object, const lab *which, const article *handout) {
    json_add_string(object, "name", which->name);
    json_add_string(object, "title", text_string(&handout->title));
    json_add_string(object, "kind", which->kind == LAB_CODE ? "code" : "schedule");
    cJSON_AddNumberToObject(object, "points", lab_points(which));
    json_add_string(object, "folder", which->folder);
}

static int in_course_order(const void *one, const void *other) {
    const lab *first = one, *second = other;
    if (first->kind != second->kind)
        return (int)first->kind - (int)second->kind;
    int order = key_order(&first->order, &second->order);
    return order ? order : strcmp(first->name, second->name);
}

static void list_labs(reply *out) {
    word_list folders = lab_folders();
    ARRAY(lab) labs = {0};
    int widest = 0;
    ARRAY_EACH(folder, &folders) {
        lab found;
        problem why;
        if (lab_read(*folder, &found, &why))
            ARRAY_PUSH(&labs, found);
        else
            print_warning("%s", why.message);
        widest = (int)strlen(found.name) > widest ? (int)strlen(found.name) : widest;
    }
    ARRAY_SORT(&labs, in_course_order);
    cJSON *array = cJSON_AddArrayToObject(out->json, "labs");
    ARRAY_EACH(each, &labs) {
        article handout = article_parse(each->handout);
        if (each == labs.items || each->kind != each[-1].kind)
            text_add_line(&out->words, BOLD,
                          each->kind == LAB_CODE ? "Fix it" : "Be the scheduler");
        text_add_line(&out->words, PLAIN, "  %-*s  %s", widest, each->name,
                      text_string(&handout.title));
        describe_lab(json_append_object(array), each, &handout);
        article_free(&handout);
        lab_free(each);
    }
    text_add_string(&out->words, labs.count
                                     ? "\n`lab NAME` starts one.\n"
                                     : "No labs were found. CSET_LABS names their folder.\n");
    ARRAY_FREE(&labs);
    word_list_free(&folders);
}

/* Whether threads were given work, and have finished all of it. */
static bool is_over(const session *current) {
    uint32_t threads = current->run ? machine_threads(session_machine(current)) : 0;
    for (uint32_t thread = 1; thread < threads; thread++)
        if (machine_state(session_machine(current), thread) != THREAD_IDLE)
            return false;
    return threads > 1;
}

static void watch_goal(void *context, session *current, const word_list *typed) {
    (void)typed;
    lab_in_progress *self = context;
    text story = {0}, out = {0};
    bool was_solved = self->solved, was_over = self->over;
    self->over = self->of.kind == LAB_SCHEDULE && is_over(current);
    self->solved =
        self->of.kind == LAB_SCHEDULE && goal_is_met(&self->of, self->begun, current->run, &story);
    if (self->solved && !was_solved) {
        text_add_string(&out, "\n");
        text_add_styled(&out, GREEN, "✓ Solved: %s.", self->of.name);
        text_add_string(&out, "\n  ");
        text_add_wrapped(&out, text_string(&story), 2, terminal_width());
        text_add(&out, "\n  `%saudit` shows the witness. Hand in what `save FILE.json` writes.\n",
                 self->of.goal == LINEARIZABILITY ? "contents; " : "");
    } else if (!self->solved && self->over && !was_over) {
        text_add_string(&out, "\n");
        text_add_styled(&out, YELLOW, "Not this time. %s", text_string(&story));
        text_add_string(&out, "\n  `back N` undoes steps, and `hint` helps.\n");
    }
    print_text(&out);
    text_free(&story);
}

static void end_lab(void *context) {
    lab_free(&((lab_in_progress *)context)->of);
    recording_free(((lab_in_progress *)context)->begun);
    free(context);
}

/* On a spare session first, so that a faulty lab changes nothing. */
static bool set_up_run(session *current, const lab *which, recording **begun, text *out,
                       problem *why) {
    text commands = {0};
    add_starting_commands(&commands, which);
    session *trial = session_new();
    bool ready = command_run_line_silently(trial, text_string(&commands), why) &&
                 command_run_line_silently(current, text_string(&commands), why);
    if (ready) {
        *begun = trial->run;
        trial->run = NULL;
    }
    session_free(trial);
    text_add_string(out, "\nReady: ");
    text_add_styled(out, CYAN, "%s", text_string(&commands));
    text_add_string(out,
                    "\n`show` draws it, `hint` helps, and cset says when you have got there.\n");
    text_free(&commands);
    return ready || FAIL(why, "%s/lab.json: %s", which->folder, why->message);
}

static bool is_plain_start(const char *start) {
    return is_user_path(start) && is_plain_c(start);
}

/* What a student's file starts as a copy of: a path, or a built-in name. NULL if there is none. */
static symbol choose_start(const lab *which, bool wants_header, text *out, problem *why) {
    symbol plain = intern_format("%s/start.c", which->folder);
    problem missing;
    if (!is_plain_start(which->algorithm)) {
        if (wants_header || !is_file(plain) || plain == which->algorithm)
            return which->algorithm;
        if (has_plain_c_tools(&missing))
            return plain;
        text_add_paragraph(out, 0, "This starts from cset.h, since %s.", missing.message);
        return which->algorithm;
    }
    if (!wants_header)
        return which->algorithm;
    problem_set(why, "%s has no cset.h file to start from; leave out --cset-h", which->name);
    return NULL;
}

/* Plain C is copied as it is, so it may have gaps for the student to fill. */
static bool copy_start(session *current, symbol from, symbol path, problem *why) {
    char *words[] = {"new", "--from", (char *)from, "--", (char *)path};
    if (!is_plain_start(from))
        return command_run_silently(current, COUNT_OF(words), words, why);
    text code = {0};
    bool copied =
        read_text_file(from, &code, why) && write_file(path, text_string(&code), code.length, why);
    text_free(&code);
    return copied;
}

static bool write_starting_file(session *current, const lab *which, bool wants_header, text *out,
                                problem *why) {
    text_add_string(out, "\n");
    symbol path = intern_format("%s.c", which->name);
    symbol from = choose_start(which, wants_header, out, why);
    struct stat about;
    bool exists = lstat(path, &about) == 0;
    if (!from || (!exists && !copy_start(current, from, path, why)))
        return false;
    text_add_styled(out, PLAIN, exists ? "%s is there already, and is left as it is." : "Wrote %s.",
                    path);
    text_add_string(out, " Edit it, then see what it earns:\n");
    text_add_line(out, CYAN, "  cset grade %s %s", which->name, path);
    text_add_line(out, PLAIN, "`cset hint %s 1` gives the first hint.", which->name);
    if (wants_header && exists)
        text_add_line(out, PLAIN, "To start again from cset.h, first move %s away.", path);
    else if (!exists && !is_plain_start(from))
        text_add_paragraph(
            out, 0,
            "This file uses cset.h, where a mutex is a cset_lock, an atomic field is "
            "SHARED, and free is RETIRE. `cset source cset.h` lists the macros.");
    return true;
}

static void tell_rubric(text *out, const lab *which) {
    text_add_string(out, "\n");
    text_add_line(out, BOLD, "Points");
    ARRAY_EACH(item, &which->rubric)
        text_add_line(out, PLAIN, "%4g  %s%s", item->points, item->name,
                      item->required ? " (required for any points)" : "");
}

static bool start_lab(session *current, const arguments *given, reply *out, problem *why) {
    lab found;
    if (!lab_find(given->words.items[0], &found, why))
        return false;
    article handout = article_parse(found.handout);
    text_add_line(&out->words, BOLD, "%s: %s", found.name, text_string(&handout.title));
    view_article(&out->words, &handout);
    if (found.kind == LAB_CODE)
        tell_rubric(&out->words, &found);
    describe_lab(out->json, &found, &handout);
    cJSON_AddItemToObject(out->json, "sections", article_sections_json(&handout));
    article_free(&handout);
    recording *begun = NULL;
    bool only_read = flag_given(given, "--handout");
    bool wants_header = flag_given(given, "--cset-h"), started = false;
    if (!only_read && found.kind == LAB_CODE)
        started = write_starting_file(current, &found, wants_header, &out->words, why);
    else if (!only_read)
        started = wants_header
                      ? FAIL(why, "--cset-h is for a coding lab, and %s is not one", found.name)
                      : set_up_run(current, &found, &begun, &out->words, why);
    if (!started) {
        lab_free(&found);
        return only_read;
    }
    lab_in_progress *progress = allocate(1, sizeof *progress);
    progress->of = found;
    progress->begun = begun;
    session_set_guide(current, (guide){watch_goal, end_lab, progress,
                                       .wants_commands = found.kind == LAB_SCHEDULE &&
                                                         !flag_given(given, "--json")});
    return true;
}

static exit_status run_lab(session *current, const arguments *given, problem *why) {
    if (!given->words.count && flag_given(given, "--handout"))
        return REFUSE(why, "--handout needs a lab; 'lab' lists them");
    if (flag_given(given, "--cset-h") && (!given->words.count || flag_given(given, "--handout")))
        return REFUSE(why, "--cset-h needs a lab to start, as in 'lab coarse --cset-h'");
    reply out = reply_new();
    if (!given->words.count)
        list_labs(&out);
    else if (!start_lab(current, given, &out, why))
        return reply_discard(&out);
    return reply_send(&out, given, why);
}

/* Each paragraph starts a hint, and so does each item of a list that follows no paragraph. */
static bool starts_hint(const article_block *block, const article_block *latest) {
    return !block->indent &&
           (block->kind == BLOCK_PARAGRAPH ||
            (block->kind == BLOCK_ITEM && (!latest || latest->kind == BLOCK_ITEM)));
}

/* The last one again, once they have run out. */
static bool tell_hint(const lab *which, size_t number, reply *out, problem *why) {
    article hints = article_parse(lab_hints(which));
    const article_block *blocks = hints.blocks.items, *latest = NULL;
    size_t count = 0, first = 0, end = 0;
    for (size_t i = 0; i < hints.blocks.count; i++) {
        if (starts_hint(&blocks[i], latest)) {
            latest = &blocks[i];
            first = ++count <= number ? i : first;
        }
        if (count <= number && blocks[i].kind != BLOCK_HEADING)
            end = i + 1;
    }
    if (count) {
        number = number < count ? number : count;
        text_add_styled(&out->words, BOLD, "Hint %zu of %zu. ", number, count);
        text_add_paragraph(&out->words, 2, "%s", text_string(&blocks[first].words));
        article rest = article_part(&hints, first + 1, end);
        view_article(&out->words, &rest);
        text markdown = {0};
        for (size_t i = first; i < end; i++)
            add_block_markdown(&markdown, &blocks[i]);
        json_add_count(out->json, "number", number);
        json_add_count(out->json, "of", count);
        json_add_string(out->json, "hint", text_string(&markdown));
        text_free(&markdown);
    }
    article_free(&hints);
    return count || FAIL(why, "%s has no hints", which->name);
}

static bool tell_named_hint(const word_list *words, reply *out, problem *why) {
    int64_t number = 1;
    lab found;
    if ((words->count > 1 && !parse_integer(words->items[1], "N", 1, INT32_MAX, &number, why)) ||
        !lab_find(words->items[0], &found, why))
        return false;
    bool told = tell_hint(&found, (size_t)number, out, why);
    lab_free(&found);
    return told;
}

static exit_status run_hint(session *current, const arguments *given, problem *why) {
    const guide *now = &current->guiding;
    lab_in_progress *self = now->after == watch_goal ? now->context : NULL;
    reply out = reply_new();
    bool told = given->words.count ? tell_named_hint(&given->words, &out, why)
                : self             ? tell_hint(&self->of, ++self->hints_given, &out, why)
                       : FAIL(why, "no lab is under way; name one, as in 'hint coarse'");
    return told ? reply_send(&out, given, why) : reply_discard(&out);
}

COMMAND(lab, .name = "lab", .synonyms = {"labs"}, .group = GROUP_LEARN, .rank = 20,
        .usage = "[LAB]", .summary = "list the exercises, or start one",
        .help = "A scheduling lab sets up a run for you to step, and tells you when you have met\n"
                "its goal. A coding lab writes LAB.c for you to edit, unless it exists; 'grade'\n"
                "judges it. The file is plain C, unless you give --cset-h or the lab has only a\n"
                "cset.h version.\n"
                "\n"
                "LAB is a name or the path of a lab's folder. Names are looked up in the folders\n"
                "of CSET_LABS, then in ./labs, then among the labs that came with cset.\n",
        .examples = "lab\nlab lose-insert\nlab lazy --handout\n",
        .flags = FLAGS(SWITCH("--handout", "only print its handout"),
                       SWITCH("--cset-h", "start from a file that uses cset.h"), JSON_FLAG),
        .takes = {ARG_LAB}, .most = 1, .run = run_lab);

COMMAND(hint, .name = "hint", .group = GROUP_LEARN, .rank = 30, .usage = "[LAB [N]]",
        .summary = "the next hint for the lab under way, or a lab's Nth",
        .examples = "hint lose-insert 2\n", .flags = FLAGS(JSON_FLAG),
        .takes = {ARG_LAB, ARG_NUMBER}, .most = 2, .run = run_hint);
