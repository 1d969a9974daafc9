/* `grade`: submissions against a lab's rubric. */
#include <string.h>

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

static bool names_folder(const char *path) {
    return *path && (path[strlen(path) - 1] == '/' || is_folder(path));
}

static bool gather(const lab *of, const arguments *given, roster *class, problem *why) {
    const char *gradescope = flag_value(given, "--gradescope");
    const char *feedback = flag_value(given, "--feedback");
    roster_options options = {
        .is_one_student = gradescope && !names_folder(gradescope),
        .is_for_students = gradescope || feedback,
        .outputs = {gradescope ? identify_file(gradescope) : (file_identity){0},
                    feedback ? identify_file(feedback) : (file_identity){0}}};
    if (!roster_read(of, given->words.items + 1, given->words.count - 1, &options, class, why))
        return false;
    return !options.is_one_student || class->submissions.count == 1 ||
           FAIL(why,
                "a results.json is for one submission, and these are %zu; give --gradescope "
                "a folder, ending in /",
                class->submissions.count);
}

/* These two are NULL if it is not asked for. */
static symbol feedback_path(const student *who, const arguments *given) {
    const char *folder = flag_value(given, "--feedback");
    return folder ? intern_format("%s/%s.txt", folder, who->label) : NULL;
}

static const char *gradescope_path(const submission *shown, const student *who,
                                   const arguments *given) {
    const char *path = flag_value(given, "--gradescope");
    if (!path || !names_folder(path))
        return who == shown->students.items ? path : NULL;
    return intern_format("%s/%s.results.json", path,
                         who->name ? who->label : file_name_for(shown->earned.path));
}

static void plan_lab_inputs(const lab *of, file_plan *plan) {
    static const char *const names[] = {"lab.json", "handout.md", "hints.md", "solution.cset"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        plan_input(plan, intern_format("%s/%s", of->folder, names[i]));
    plan_algorithm_inputs(of->algorithm, plan);
}

static void plan_handed_in(const tree_entry *entry, file_plan *plan) {
    if (entry->on_disk && !is_grading_output(entry) && !has_ending(entry->name, ".csv"))
        plan_input(plan, entry->path);
    ARRAY_EACH(child, &entry->children)
        plan_handed_in(*child, plan);
}

/* The submissions and their own outputs are known only once the folders have been searched. */
static bool check_outputs(const lab *of, const roster *class, const arguments *given,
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
    ARRAY_EACH(tree, &class->trees)
        plan_handed_in(*tree, &plan);
    ARRAY_EACH(each, &class->submissions) {
        ARRAY_EACH(tried, &each->attempts)
            if (of->kind == LAB_CODE)
                plan_algorithm_inputs(tried->earned.path, &plan);
        ARRAY_EACH(who, &each->students) {
            plan_output(&plan, "--feedback", feedback_path(who, given), ARG_OUTPUT);
            plan_output(&plan, "--gradescope", gradescope_path(each, who, given), ARG_OUTPUT);
        }
    }
    return check_file_plan(&plan, why);
}

static bool write_own_files(const lab *of, const submission *shown, const student *who,
                            const arguments *given, problem *why) {
    text words = {0};
    view_feedback(&words, of, who, &shown->earned);
    return write_and_free(feedback_path(who, given), &words, why) &&
           write_json(gradescope_path(shown, who, given), gradescope_json(of, &shown->earned), why);
}

static bool write_files(const lab *of, const roster *class, const arguments *given, problem *why) {
    text csv = {0};
    view_grades_csv(&csv, of, class);
    bool written = write_and_free(flag_value(given, "--csv"), &csv, why);
    ARRAY_EACH(each, &class->submissions)
        ARRAY_EACH(who, &each->students)
            written = written && write_own_files(of, each, who, given, why);
    return written && write_json(flag_value(given, "--json"), grades_json(of, class), why);
}

static void print_grades(const lab *of, const roster *class, const arguments *given) {
    ARRAY_EACH(each, &class->skipped)
        print_warning("%s has no row: %s", each->path, each->reason);
    for (size_t i = 0; i < COUNT_OF(file_flags); i++)
        if (is_standard_output(flag_value(given, file_flags[i])))
            return;
    text out = {0};
    view_grade_table(&out, of, class);
    ARRAY_EACH(each, &class->submissions)
        if (class->submissions.count == 1 || flag_given(given, "--details")) {
            text_add_string(&out, "\n");
            view_feedback(&out, of, each->students.items, &each->earned);
        }
    print_text(&out);
}

static bool replay(const char *commands, recording **run, problem *why) {
    session *scratch = session_new();
    bool ran = command_run_line_silently(scratch, commands, why);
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
static bool fill_in(const lab *of, roster *class, const grading_options *options, problem *why) {
    if (!machine_can_grade(of, options, why)) {
        ARRAY_EACH(each, &class->submissions)
            grade_reject(&each->earned, GRADE_NOT_GRADED, "%s", why->message);
        keep_existing_files("nothing could be graded");
        return true;
    }
    if (!check_gradable(of, options, why))
        return false;
    grade_all(of, class, options);
    return true;
}

static exit_status run_grade(session *current, const arguments *given, problem *why) {
    (void)current;
    lab which;
    grading_options options;
    if (!read_options(given, &options, why) || !lab_find(given->words.items[0], &which, why))
        return STATUS_BAD_INPUT;
    roster class = {0};
    exit_status status = STATUS_BAD_INPUT;
    if (gather(&which, given, &class, why) && check_outputs(&which, &class, given, why) &&
        fill_in(&which, &class, &options, why)) {
        progress_end();
        print_grades(&which, &class, given);
        status = write_files(&which, &class, given, why) ? STATUS_FINE : STATUS_BAD_INPUT;
    }
    ARRAY_EACH(each, &class.submissions)
        if (each->earned.status == GRADE_NOT_GRADED)
            status = worse_status(status, STATUS_NO_ANSWER);
    roster_free(&class);
    lab_free(&which);
    return status;
}

COMMAND(grade, .name = "grade", .group = GROUP_LEARN, .rank = 40,
        .usage = "LAB FILE|DIRECTORY|ARCHIVE...",
        .summary = "judge submissions against a lab's rubric",
        .help = "An answer is a .c file or, for a scheduling lab, a saved trace or a .cset\n"
                "script. A directory or a zip may hold a class, as Canvas, Moodle, Gradescope or\n"
                "GitHub Classroom exports it. Each student gets a row, and each file that plays\n"
                "no part is named.\n"
                "\n"
                "A search's budget counts steps, not seconds, so a grade is the same on every\n"
                "machine. An answer is not graded if it cannot be read, or if --time or --memory\n"
                "stops it. That makes the exit status 3; a low score does not change the status.\n"
                "\n"
                "Each answer runs in a process of its own, but this is NO SANDBOX: hostile code\n"
                "can do whatever you can. Grade strangers' files in a container or a virtual\n"
                "machine.\n",
        .examples = "grade sp-search sp-search.c\n"
                    "grade sp-all submissions.zip --csv grades.csv --feedback feedback/\n",
        .flags = FLAGS(FLAG("--csv", "FILE", ARG_OUTPUT, "write the table for a spreadsheet"),
                       FLAG("--gradescope", "PATH", ARG_OUTPUT_FOLDER,
                            "write results.json; for many, into a folder/"),
                       FLAG("--feedback", "FOLDER", ARG_OUTPUT_FOLDER,
                            "write a text file for each student"),
                       SWITCH("--details", "print each one's feedback after the table"),
                       FLAG("--jobs", "J", ARG_NUMBER, "submissions at once (one a core)"),
                       FLAG("--time", "SECONDS", ARG_NUMBER, "for each submission (120)"),
                       FLAG("--memory", "SIZE", ARG_NUMBER, "for each submission (1G)"), JSON_FLAG),
        .takes = {ARG_LAB, ARG_FILE}, .least = 2, .most = ANY_NUMBER, .run = run_grade);
