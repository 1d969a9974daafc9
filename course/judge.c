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
#include "engine/replay/replay.h"
#include "frontend/user_file.h"
#include "spec/spec.h"
#include "traces/reader.h"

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

static bool begin_lab(const lab *of, const grading_options *options, recording **begun,
                      problem *why) {
    text commands = {0};
    add_starting_commands(&commands, of);
    bool ran = options->replay(text_string(&commands), begun, why);
    text_free(&commands);
    return ran;
}

/* `save` begins with a `use` of the lab's file, by its path on the student's machine. */
static void add_script(text *to, const lab *of, const char *script) {
    const char *name = base_name(of->algorithm), *found = strstr(script, name);
    if (is_user_path(of->algorithm) && starts_with(script, "use ") && found &&
        found < script + strcspn(script, ";\n")) {
        text_add_string(to, "use ");
        script_add_word(to, of->algorithm);
        script = found + strlen(name);
        script += *script == '"';
    }
    text_add_string(to, script);
}

/* In the scratch folder, so that a script's `save` leaves nothing behind. */
static bool run_script(const lab *of, const char *path, const char *scratch,
                       const grading_options *options, recording **run, problem *why) {
    text script = {0}, commands = {0};
    bool ran = read_text_file(path, &script, why);
    add_starting_commands(&commands, of);
    text_add_string(&commands, "\n");
    add_script(&commands, of, text_string(&script));
    ran = ran && (chdir(scratch) == 0 || FAIL(why, "cannot enter %s", scratch)) &&
          options->replay(text_string(&commands), run, why);
    text_free(&commands);
    text_free(&script);
    return ran;
}

/* On the lab's own code, wherever the student had that. A trace of other code gives no run. */
static bool run_trace(const char *path, const recording *begun, recording **run, problem *why) {
    const cset_algorithm *algorithm = machine_setup(recording_machine(begun))->algorithm;
    trace_header header;
    event_list events = {0};
    if (!trace_load(path, &header, &events, why))
        return false;
    bool is_other = strcmp(header.algorithm, algorithm->name) != 0;
    bool ran = is_other || ((is_replayable(&header) || FAIL(why, "it has no run to play")) &&
                            (*run = replay_trace(algorithm, &header, &events, why)));
    trace_header_free(&header);
    event_list_free(&events);
    return ran;
}

/* A trace may have been saved under a script's name. */
static bool is_script(const char *path) {
    text content = {0};
    bool is = has_ending(path, ".cset") && read_text_file(path, &content, &(problem){{0}}) &&
              *text_string(&content) != '{';
    text_free(&content);
    return is;
}

static void judge_schedule(const lab *of, grade *result, const char *scratch,
                           const grading_options *options) {
    recording *begun = NULL, *run = NULL;
    problem why;
    if (!begin_lab(of, options, &begun, &why)) {
        grade_reject(result, GRADE_NOT_GRADED, "%s", why.message);
    } else if (is_script(result->path) ? run_script(of, result->path, scratch, options, &run, &why)
                                       : run_trace(result->path, begun, &run, &why)) {
        text story = {0};
        result->status = GRADE_JUDGED;
        result->items.items[0].passed = goal_is_met(of, begun, run, &story);
        add_lines(&result->items.items[0].feedback, text_string(&story));
        if (!result->items.items[0].passed)
            text_add_safe(&result->remark, text_string(&story));
        text_free(&story);
    } else {
        grade_reject(result, GRADE_REFUSED,
                     "%s\nSolve it in `cset lab %s`, and hand in what `save` writes.", why.message,
                     of->name);
    }
    recording_free(begun);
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

/* Any algorithm with the lab's operations can tell. */
static bool check_operation(const lab *of, const char *words, problem *why) {
    const spec *named = of->spec ? spec_named(of->spec) : &set_spec;
    const cset_algorithm *model = of->spec ? NULL : algorithm_named("seq");
    for (size_t i = 0; named && !model && i < algorithm_count(); i++)
        model = spec_of_algorithm(algorithm_at(i)) == named ? algorithm_at(i) : NULL;
    program operations = {0};
    bool fine = !words || !model || parse_program(model, words, &operations, why);
    ARRAY_FREE(&operations);
    return fine;
}

bool check_gradable(const lab *of, const grading_options *options, problem *why) {
    text messages = {0};
    bool fine =
        !of->spec || !is_user_path(of->spec) || load_user_algorithm(of->spec, &messages, why);
    text_free(&messages);
    ARRAY_EACH(item, &of->rubric)
        fine = fine && check_operation(of, item->stopped, why) &&
               check_operation(of, item->passes, why);
    if (of->kind == LAB_SCHEDULE) {
        recording *trial = NULL;
        fine = begin_lab(of, options, &trial, why);
        recording_free(trial);
    }
    return fine || FAIL(why, "%s/lab.json: %s", of->folder, why->message);
}
