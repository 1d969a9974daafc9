#include "course/judge.h"

#include <assert.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/characters.h"
#include "base/embedded.h"
#include "base/files.h"
#include "base/output.h"
#include "base/source_file.h"
#include "base/subprocess.h"
#include "course/goal.h"
#include "course/rubric.h"
#include "course/screening.h"
#include "engine/fiber/fiber.h"
#include "engine/registry.h"
#include "engine/replay/notation.h"
#include "frontend/user_file.h"

enum { LONGEST_MESSAGES = 8000 };

/* Every built-in algorithm is there to be read, so this is for the instructor to weigh. */
static void remark_on_includes(grade *result) {
    source_file file;
    path_list family = {0};
    if (!source_on_disk(result->path, &file))
        return;
    source_family(&file, &family);
    ARRAY_EACH(path, &family)
        if (has_ending(*path, ".c") && !result->remark.length)
            text_add(&result->remark, "includes the built-in %s", base_name(*path));
    ARRAY_FREE(&family);
    source_free(&file);
}

static bool loads_good_file(const char *scratch, problem *why) {
    const embedded_file *good = embedded_find("list/glock.c");
    assert(good);
    symbol path = intern_format("%s/known-good.c", scratch);
    text messages = {0};
    bool loads = write_file(path, good->bytes, good->size, why) &&
                 load_user_algorithm(path, &messages, why) != NULL;
    if (!loads)
        problem_set(why, "even a known good file fails here, so check CC and TMPDIR: %s\n%s",
                    why->message, text_string(&messages));
    text_free(&messages);
    return loads;
}

void judge_machine(const lab *of, grade *result, const char *scratch,
                   const grading_options *options) {
    (void)options;
    problem why;
    if ((of->kind == LAB_CODE || is_user_path(of->algorithm)) && !loads_good_file(scratch, &why))
        grade_reject(result, GRADE_NOT_GRADED, "%s", why.message);
    else
        result->status = GRADE_JUDGED;
}

/* The student is to blame only if the tools ran to their end, and still take a good file. */
static grade_status status_of_unloadable(const char *scratch, problem *why) {
    tool_outcome latest = take_latest_tool_outcome();
    if (latest == TOOL_DID_NOT_RUN || !loads_good_file(scratch, why))
        return GRADE_NOT_GRADED;
    return latest == TOOL_FAILED ? GRADE_NO_COMPILE : GRADE_REFUSED;
}

static void judge_code(const lab *of, grade *result, const char *scratch,
                       const grading_options *options) {
    text messages = {0};
    problem why;
    take_latest_tool_outcome();
    const cset_algorithm *algorithm = load_user_algorithm(result->path, &messages, &why);
    bool loaded = algorithm;
    if (loaded && (of->spec || algorithm->spec))
        algorithm = algorithm_with_spec(algorithm, of->spec ? of->spec : "set", &messages, &why);
    if (loaded && !algorithm) {
        grade_reject(result, GRADE_REFUSED, "%s", why.message);
    } else if (!algorithm) {
        grade_status status = status_of_unloadable(scratch, &why);
        grade_reject(result, status, "%s\n%.*s", why.message, LONGEST_MESSAGES,
                     text_string(&messages));
    } else if (passes_screening(of, algorithm, result)) {
        judge_rubric(of, algorithm, result, options);
        remark_on_includes(result);
        if (algorithm->capacity && !result->remark.length) /* which narrows the search */
            text_add(&result->remark, "was never filled past %u", algorithm->capacity);
    }
    if (algorithm && messages.length) /* warnings, and how plain C was bound */
        add_lines(&result->feedback,
                  intern_format("%.*s", LONGEST_MESSAGES, text_string(&messages)));
    text_free(&messages);
    if (fiber_has_timed_out()) {
        char *said = text_release(&result->feedback);
        grade_reject(result, GRADE_NOT_GRADED,
                     "stopped by the clock, in a loop that never touches shared memory");
        text_add_string(&result->feedback, said);
        free(said);
    }
}

/* In the scratch folder, so that a script's `save` leaves nothing behind. */
static bool run_handed_in(const lab *of, const char *path, const char *scratch,
                          const grading_options *options, recording **run, problem *why) {
    if (!has_ending(path, ".cset"))
        return options->replay(NULL, path, run, why);
    text commands = {0};
    add_starting_commands(&commands, of);
    text_add_string(&commands, "\n");
    bool ran = read_text_file(path, &commands, why) &&
               (chdir(scratch) == 0 || FAIL(why, "cannot enter %s", scratch)) &&
               options->replay(text_string(&commands), NULL, run, why);
    text_free(&commands);
    return ran;
}

static void judge_schedule(const lab *of, grade *result, const char *scratch,
                           const grading_options *options) {
    recording *run = NULL;
    problem why;
    if (run_handed_in(of, result->path, scratch, options, &run, &why)) {
        text story = {0}, messages = {0};
        result->status = GRADE_JUDGED;
        result->items.items[0].passed = goal_is_met(of, run, &story, &messages);
        text_free(&messages);
        add_lines(&result->items.items[0].feedback, text_string(&story));
        if (!result->items.items[0].passed)
            text_add_safe(&result->remark, text_string(&story));
        text_free(&story);
    } else {
        grade_reject(result, GRADE_REFUSED, "%s", why.message);
    }
    recording_free(run);
}

void judge_submission(const lab *of, grade *result, const char *scratch,
                      const grading_options *options) {
    if (access(result->path, R_OK) != 0)
        grade_reject(result, GRADE_NOT_GRADED, "cannot read it: %s", strerror(errno));
    else if (of->kind == LAB_CODE)
        judge_code(of, result, scratch, options);
    else
        judge_schedule(of, result, scratch, options);
}

static bool check_operation(const char *words, problem *why) {
    program operations = {0};
    bool fine = !words || parse_program(algorithm_named("seq"), words, &operations, why);
    ARRAY_FREE(&operations);
    return fine;
}

bool check_gradable(const lab *of, const grading_options *options, problem *why) {
    text messages = {0};
    bool fine =
        !of->spec || !is_user_path(of->spec) || load_user_algorithm(of->spec, &messages, why);
    text_free(&messages);
    ARRAY_EACH(item, &of->rubric)
        fine = fine && check_operation(item->stopped, why) && check_operation(item->passes, why);
    if (of->kind == LAB_SCHEDULE) {
        recording *trial = NULL;
        text commands = {0};
        add_starting_commands(&commands, of);
        fine = options->replay(text_string(&commands), NULL, &trial, why);
        text_free(&commands);
        recording_free(trial);
    }
    return fine || FAIL(why, "%s/lab.json: %s", of->folder, why->message);
}
