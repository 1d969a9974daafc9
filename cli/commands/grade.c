/* `grade`: submissions against a lab's rubric. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/files.h"
#include "base/output.h"
#include "base/parallel.h"
#include "cli/command.h"
#include "cli/common/destinations.h"
#include "cli/common/progress.h"
#include "cli/common/reply.h"
#include "cli/course/results.h"
#include "cli/view/witness.h"
#include "course/catalog.h"
#include "course/judge.h"
#include "course/workers.h"

enum { USUAL_SECONDS = 120, USUAL_BYTES = 1 << 30, LEAST_BYTES = 128 << 20, MAX_JOBS = 1024 };

static const char *const file_flags[] = {"--json", "--csv", "--gradescope"};

static bool is_submission(const lab *of, const char *path) {
    return of->kind == LAB_CODE ? has_ending(path, ".c")
                                : has_ending(path, ".json") || has_ending(path, ".cset");
}

static void add_once(const lab *of, const char *path, gradebook *grades) {
    ARRAY_EACH(each, grades)
        if (strcmp(each->path, path) == 0)
            return;
    ARRAY_PUSH(grades, grade_new(of, path));
}

/* A folder with nothing to grade gets a row too, so that no student goes missing. Links to
 * folders are not followed, since they may go round. */
static bool add_folder(const lab *of, const char *path, size_t depth, gradebook *grades,
                       problem *why) {
    word_list inside = {0};
    size_t before = grades->count;
    bool listed = list_folder(path, &inside, why);
    ARRAY_EACH(each, &inside) {
        struct stat about;
        if (lstat(*each, &about) == 0 && S_ISDIR(about.st_mode))
            listed = listed && add_folder(of, *each, depth + 1, grades, why);
        else if (is_submission(of, *each))
            add_once(of, *each, grades);
    }
    word_list_free(&inside);
    if (grades->count == before && depth <= 1)
        add_once(of, path, grades);
    return listed;
}

/* One student's folder may have a stray subfolder beside the one file that counts. */
static void keep_only_file(gradebook *grades) {
    size_t files = 0, place = 0;
    for (size_t i = 0; i < grades->count; i++)
        if (!is_folder(grades->items[i].path))
            files++, place = i;
    if (files > 1)
        return;
    for (size_t i = 0; i < grades->count; i++)
        if (i != place)
            grade_free(&grades->items[i]);
    grades->items[0] = grades->items[place];
    grades->count = 1;
}

static bool names_folder(const char *path) {
    return *path && (path[strlen(path) - 1] == '/' || is_folder(path));
}

static bool gather(const lab *of, const arguments *given, gradebook *grades, problem *why) {
    for (size_t i = 1; i < given->words.count; i++) {
        const char *path = given->words.items[i];
        struct stat about;
        if (stat(path, &about) != 0)
            return FAIL(why, "%s: %s", path, strerror(errno));
        if (!S_ISDIR(about.st_mode))
            add_once(of, path, grades);
        else if (!add_folder(of, path, 0, grades, why))
            return false;
    }
    const char *gradescope = flag_value(given, "--gradescope");
    if (!gradescope || names_folder(gradescope) || !grades->count)
        return true;
    keep_only_file(grades);
    return grades->count == 1 ||
           FAIL(why,
                "a results.json is for one submission, and these are %zu; give --gradescope "
                "a folder, ending in /",
                grades->count);
}

/* "out/class%2Fada.c.txt": one name for each path, and never outside the folder. */
static char *place_in(const char *folder, const char *path, const char *ending) {
    text place = {0};
    text_add(&place, "%s/", folder);
    for (const char *each = path; *each; each++)
        text_add(&place,
                 *each == '/' || *each == '%' || (each == path && *each == '.') ? "%%%02X" : "%c",
                 *each);
    text_add_string(&place, ending);
    return text_release(&place);
}

/* These two are NULL if it is not asked for. The caller frees them. */
static char *feedback_path(const grade *shown, const arguments *given) {
    const char *folder = flag_value(given, "--feedback");
    return folder ? place_in(folder, shown->path, ".txt") : NULL;
}

static char *gradescope_path(const grade *shown, const arguments *given) {
    const char *path = flag_value(given, "--gradescope");
    if (!path)
        return NULL;
    return names_folder(path) ? place_in(path, shown->path, ".results.json") : copy_string(path);
}

static void plan_lab_inputs(const lab *of, file_plan *plan) {
    static const char *const names[] = {"lab.json", "handout.md", "hints.md", "solution.cset"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        plan_input(plan, intern_format("%s/%s", of->folder, names[i]));
    plan_algorithm_inputs(of->algorithm, plan);
}

/* A scheduling lab's folder of submissions may hold the JSON of an earlier grading. */
static bool holds_grades(const char *path) {
    text contents = {0};
    problem ignored;
    bool read = is_file(path) && read_text_file(path, &contents, &ignored);
    cJSON *document = read ? cJSON_Parse(text_string(&contents)) : NULL;
    bool ours = json_member(document, "grades") || json_member(document, "extra_data");
    cJSON_Delete(document);
    text_free(&contents);
    return ours;
}

/* The submissions and their own outputs are known only once the folders have been searched. */
static bool check_outputs(const lab *of, const gradebook *grades, const arguments *given,
                          problem *why) {
    const char *gradescope = flag_value(given, "--gradescope");
    const char *feedback = flag_value(given, "--feedback");
    if ((gradescope && names_folder(gradescope) && !make_folder(gradescope, why)) ||
        (feedback && !make_folder(feedback, why)))
        return false;
    file_plan plan = {.spares_traces = true};
    plan_lab_inputs(of, &plan);
    plan_output(&plan, "--json", flag_value(given, "--json"), ARG_OUTPUT);
    plan_output(&plan, "--csv", flag_value(given, "--csv"), ARG_OUTPUT);
    ARRAY_EACH(each, grades) {
        if (of->kind == LAB_CODE)
            plan_algorithm_inputs(each->path, &plan);
        else if (!holds_grades(each->path))
            plan_input(&plan, each->path);
        char *words = feedback_path(each, given), *results = gradescope_path(each, given);
        plan_output(&plan, "--feedback", words, ARG_OUTPUT);
        plan_output(&plan, "--gradescope", results, ARG_OUTPUT);
        free(words);
        free(results);
    }
    return check_file_plan(&plan, why);
}

static bool write_own_files(const lab *of, const grade *shown, const arguments *given,
                            problem *why) {
    char *feedback = feedback_path(shown, given), *results = gradescope_path(shown, given);
    text words = {0};
    view_feedback(&words, of, shown);
    bool written = write_and_free(feedback, &words, why) &&
                   write_json(results, gradescope_json(of, shown), why);
    free(feedback);
    free(results);
    return written;
}

static bool write_files(const lab *of, const gradebook *grades, const arguments *given,
                        problem *why) {
    text csv = {0};
    view_grades_csv(&csv, of, grades);
    bool written = write_and_free(flag_value(given, "--csv"), &csv, why);
    ARRAY_EACH(each, grades)
        written = written && write_own_files(of, each, given, why);
    return written && write_json(flag_value(given, "--json"), grades_json(of, grades), why);
}

static void print_grades(const lab *of, const gradebook *grades, const arguments *given) {
    for (size_t i = 0; i < COUNT_OF(file_flags); i++)
        if (is_standard_output(flag_value(given, file_flags[i])))
            return;
    text out = {0};
    view_grade_table(&out, of, grades);
    ARRAY_EACH(each, grades)
        if (grades->count == 1 || flag_given(given, "--details")) {
            text_add_string(&out, "\n");
            view_feedback(&out, of, each);
        }
    print_text(&out);
}

static bool replay(const char *commands, const char *trace, recording **run, problem *why) {
    session *scratch = session_new();
    char *load[] = {"load", "--", (char *)trace};
    bool ran = commands ? command_run_line_silently(scratch, commands, why)
                        : command_run_silently(scratch, COUNT_OF(load), load, why);
    *run = scratch->run;
    scratch->run = NULL;
    session_free(scratch);
    return ran;
}

static void show_progress(double done) {
    progress_show(done, "grading");
}

static bool read_options(const arguments *given, grading_options *options, problem *why) {
    *options = (grading_options){.jobs = core_count(),
                                 .seconds = USUAL_SECONDS,
                                 .bytes = USUAL_BYTES,
                                 .replay = replay,
                                 .render_witness = view_witness,
                                 .show_progress = show_progress};
    if (!flag_count(given, "--jobs", MAX_JOBS, &options->jobs, why) ||
        !flag_seconds(given, "--time", &options->seconds, why) ||
        !flag_bytes(given, "--memory", &options->bytes, why))
        return false;
    if (flag_given(given, "--details") && is_standard_output(flag_value(given, "--csv")))
        return FAIL(why, "--details needs standard output, so give --csv a file");
    return options->bytes >= LEAST_BYTES ||
           FAIL(why, "--memory must be at least %dM, which the compiler needs", LEAST_BYTES >> 20);
}

/* False if the lab itself is at fault. */
static bool fill_in(const lab *of, gradebook *grades, const grading_options *options,
                    problem *why) {
    if (!machine_can_grade(of, options, why)) {
        ARRAY_EACH(each, grades)
            grade_reject(each, GRADE_NOT_GRADED, "%s", why->message);
        keep_existing_files("nothing could be graded");
        return true;
    }
    if (!check_gradable(of, options, why))
        return false;
    grade_all(of, grades, options);
    return true;
}

static exit_status run_grade(session *current, const arguments *given, problem *why) {
    (void)current;
    lab which;
    grading_options options;
    if (!read_options(given, &options, why) || !lab_find(given->words.items[0], &which, why))
        return STATUS_BAD_INPUT;
    gradebook grades = {0};
    exit_status status = STATUS_BAD_INPUT;
    if (gather(&which, given, &grades, why) && check_outputs(&which, &grades, given, why) &&
        fill_in(&which, &grades, &options, why)) {
        progress_end();
        print_grades(&which, &grades, given);
        status = write_files(&which, &grades, given, why) ? STATUS_FINE : STATUS_BAD_INPUT;
    }
    ARRAY_EACH(each, &grades) {
        if (each->status == GRADE_NOT_GRADED)
            status = worse_status(status, STATUS_NO_ANSWER);
        grade_free(each);
    }
    ARRAY_FREE(&grades);
    lab_free(&which);
    return status;
}

COMMAND(grade, .name = "grade", .group = GROUP_LEARN, .rank = 40, .usage = "LAB FILE|DIRECTORY...",
        .summary = "judge submissions against a lab's rubric",
        .help = "A submission is a .c file or, for a scheduling lab, a saved trace or a .cset\n"
                "script. A directory stands for all of them below it. Budgets count steps, so a\n"
                "grade is the same on every machine. One that --time or --memory stops is not\n"
                "graded, and makes the exit status 3; a low score does not change the status.\n"
                "\n"
                "Each runs in a process of its own, but this is NO SANDBOX: hostile code can do\n"
                "whatever you can. Grade strangers' files in a container or a virtual machine.\n",
        .examples = "grade sp-search sp-search.c\n"
                    "grade sp-all class/ --csv grades.csv --feedback feedback/\n",
        .flags = FLAGS(FLAG("--csv", "FILE", ARG_OUTPUT, "write the table for a spreadsheet"),
                       FLAG("--gradescope", "PATH", ARG_OUTPUT_FOLDER,
                            "write results.json; for many, into a folder/"),
                       FLAG("--feedback", "FOLDER", ARG_OUTPUT_FOLDER,
                            "write a text file for each submission"),
                       SWITCH("--details", "print each one's feedback after the table"),
                       FLAG("--jobs", "J", ARG_NUMBER, "submissions at once (one a core)"),
                       FLAG("--time", "SECONDS", ARG_NUMBER, "for each submission (120)"),
                       FLAG("--memory", "SIZE", ARG_NUMBER, "for each submission (1G)"), JSON_FLAG),
        .takes = {ARG_LAB, ARG_FILE}, .least = 2, .most = ANY_NUMBER, .run = run_grade);
