#include "course/workers.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "base/files.h"
#include "base/parallel.h"
#include "base/subprocess.h"
#include "course/judge.h"
#include "course/resemblance.h"
#include "frontend/user_file.h"

enum { LARGEST_OUTPUT = 64 << 20, NAP_NANOSECONDS = 2000000 };

enum { EXIT_UNWRITTEN = 74 };

/* Without a submission, it is the machine that is tried. */
typedef struct {
    grade *result;
    const submission *from;
    const attempt *which;
} grading_job;

typedef struct {
    grade *result; /* NULL while it has no work */
    pid_t process;
    double deadline;
    char *scratch, *answer;
} grading_process;

static void limit(int resource, rlim_t most) {
    setrlimit(resource, &(struct rlimit){most, most});
}

/* AddressSanitizer's shadow memory alone would be over any limit. */
static bool can_limit_memory(void) {
    extern void __asan_init(void) __attribute__((weak));
    return !__asan_init;
}

static void confine(const grading_process *self, const grading_options *options) {
    setpgid(0, 0);
    tools_share_process_group();
    int nowhere = open("/dev/null", O_RDWR);
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        dup2(nowhere, stream);
    setenv("TMPDIR", self->scratch, true);
    setenv("LC_ALL", "C", true); /* these two, for the same feedback everywhere */
    unsetenv("COLUMNS");
    limit(RLIMIT_CORE, 0);
    limit(RLIMIT_FSIZE, LARGEST_OUTPUT);
    limit(RLIMIT_CPU, (rlim_t)options->seconds + 2); /* in case the parent is gone */
    if (can_limit_memory())
        limit(RLIMIT_DATA, options->bytes);
}

static void replace_in(text *words, const char *old, size_t wild, const char *new) {
    char *before = text_release(words);
    const char *rest = before;
    for (const char *found; (found = strstr(rest, old));) {
        text_add(words, "%.*s%s", (int)(found - rest), rest, new);
        rest = found + strlen(old);
        rest += strnlen(rest, wild);
    }
    text_add_string(words, rest);
    free(before);
}

/* Replaces `old`, with the `wild` letters after it. */
static void reword(grade *result, const char *old, size_t wild, const char *new) {
    replace_in(&result->remark, old, wild, new);
    replace_in(&result->feedback, old, wild, new);
    ARRAY_EACH(item, &result->items)
        replace_in(&item->feedback, old, wild, new);
}

static symbol from_anywhere(symbol word) {
    char *here = word && is_user_path(word) && *word != '/' ? getcwd(NULL, 0) : NULL;
    symbol path = here ? intern_format("%s/%s", here, word) : word;
    free(here);
    return path;
}

/* The feedback names no folder that is there only for the grading. */
static void judge_attempt(const lab *of, const grading_job *job, const char *scratch,
                          const grading_options *options) {
    lab anchored = *of;
    if (of->kind == LAB_CODE && !job->from->keeps_path)
        anchored.algorithm = from_anywhere(of->algorithm);
    anchored.spec = from_anywhere(of->spec);
    grade *result = job->result;
    problem why;
    symbol path = attempt_set_out(of, job->from, job->which, scratch, &why);
    if (!path) {
        grade_reject(result, GRADE_NOT_GRADED, "%s", why.message);
        return;
    }
    result->path = path;
    judge_submission(&anchored, result, scratch, options);
    if (starts_with(path, scratch))
        reword(result, path, 0, base_name(path));
    if (anchored.spec != of->spec)
        reword(result, anchored.spec, 0, of->spec);
    if (result->status != GRADE_NOT_GRADED)
        reword(result, intern_format("%s/cset-", scratch), strlen("XXXXXX/"), "");
}

static _Noreturn void work(const grading_process *self, const grading_job *job, const lab *of,
                           const grading_options *options) {
    confine(self, options);
    if (job->from)
        judge_attempt(of, job, self->scratch, options);
    else
        judge_machine(of, self->result, self->scratch, options);
    if (stop_requested())
        grade_reject(self->result, GRADE_NOT_GRADED, "interrupted");
    problem ignored;
    _exit(json_write_file(self->answer, grade_to_json(of, self->result), &ignored)
              ? 0
              : EXIT_UNWRITTEN);
}

static void end_worker(grading_process *self) {
    if (self->scratch)
        remove_folder(self->scratch);
    free(self->scratch);
    free(self->answer);
    *self = (grading_process){0};
}

static const char *temporary_parent(void) {
    return getenv("TMPDIR") && *getenv("TMPDIR") == '/' ? getenv("TMPDIR") : "/tmp";
}

static void start(grading_process *self, const grading_job *job, const lab *of,
                  const grading_options *options) {
    grade *result = job->result;
    const char *parent = temporary_parent();
    *self =
        (grading_process){.result = result, .scratch = make_temporary_folder(parent, "cset-grade")};
    self->answer = self->scratch ? format_string("%s/grade.json", self->scratch) : NULL;
    self->deadline = clock_seconds() + options->seconds;
    self->process = self->scratch ? fork() : -1;
    if (self->process == 0)
        work(self, job, of, options);
    if (self->process > 0) {
        setpgid(self->process, self->process);
        return;
    }
    grade_reject(result, GRADE_NOT_GRADED, "cannot start work in %s: %s", parent, strerror(errno));
    end_worker(self);
}

static bool read_answer(const grading_process *self) {
    text json = {0};
    problem ignored;
    cJSON *answer = read_text_file(self->answer, &json, &ignored) ? cJSON_Parse(json.bytes) : NULL;
    bool read = answer && grade_from_json(answer, self->result);
    cJSON_Delete(answer);
    text_free(&json);
    return read;
}

static void conclude(const grading_process *self, int status) {
    int signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    if (!signal && read_answer(self))
        return;
    if (WIFEXITED(status) && WEXITSTATUS(status) == EXIT_UNWRITTEN)
        grade_reject(self->result, GRADE_NOT_GRADED,
                     "nothing can be written in %s, which may be full; set TMPDIR",
                     temporary_parent());
    else if (signal == SIGTERM || signal == SIGHUP || signal == SIGQUIT)
        grade_reject(self->result, GRADE_NOT_GRADED, "it was stopped from outside: %s",
                     strsignal(signal));
    else if (signal && signal != SIGKILL && signal != SIGXCPU && signal != SIGXFSZ)
        grade_reject(self->result, GRADE_CRASHED, "it crashed: %s", strsignal(signal));
    else
        grade_reject(self->result, GRADE_NOT_GRADED,
                     "it ran out of memory or another resource; --memory gives it more");
}

static void check_on(grading_process *self, const grading_options *options) {
    int status = 0;
    if (waitpid(self->process, &status, WNOHANG) != 0) {
        conclude(self, status);
    } else if (stop_requested() || clock_seconds() > self->deadline) {
        kill(-self->process, SIGKILL); /* with its compiler */
        while (waitpid(self->process, &status, 0) < 0 && errno == EINTR)
            continue;
        if (stop_requested())
            grade_reject(self->result, GRADE_NOT_GRADED, "interrupted");
        else
            grade_reject(self->result, GRADE_NOT_GRADED,
                         "stopped by the clock after %g s; --time gives it longer",
                         options->seconds);
    } else {
        return;
    }
    end_worker(self);
}

static void judge_all(const lab *of, const grading_job *jobs, size_t count,
                      const grading_options *options) {
    grading_process *workers = allocate(options->jobs, sizeof *workers);
    size_t started = 0;
    fflush(NULL);
    for (size_t busy = 1; busy || (started < count && !stop_requested());) {
        busy = 0;
        for (grading_process *each = workers; each < workers + options->jobs; each++) {
            if (each->result)
                check_on(each, options);
            if (!each->result && started < count && !stop_requested())
                start(each, &jobs[started++], of, options);
            busy += each->result != NULL;
        }
        if (count && jobs->from)
            options->show_progress((double)(started - busy) / (double)count);
        nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
    }
    while (started < count)
        grade_reject(jobs[started++].result, GRADE_NOT_GRADED, "interrupted");
    free(workers);
}

bool machine_can_grade(const lab *of, const grading_options *options, problem *why) {
    grade trial = grade_new(of, "");
    judge_all(of, &(grading_job){.result = &trial}, 1, options);
    bool able = trial.status == GRADE_JUDGED || FAIL(why, "%s", text_string(&trial.feedback));
    grade_free(&trial);
    return able;
}

static void remark_on_resemblance(const lab *of, roster *class) {
    code_collection *all = collection_new(of);
    text words = {0};
    ARRAY_EACH(each, &class->submissions) {
        text_clear(&words);
        submission_add_code(each, &words);
        collection_add(all, each->students.items[0].id, each->earned.path, text_string(&words));
    }
    for (size_t i = 0; i < class->submissions.count; i++) {
        text_clear(&words);
        tell_resemblance(all, i, &words);
        if (words.length)
            grade_remark(&class->submissions.items[i].earned, "%s", words.bytes);
    }
    text_free(&words);
    collection_free(all);
}

void grade_all(const lab *of, roster *class, const grading_options *options) {
    ARRAY(grading_job) jobs = {0};
    ARRAY_EACH(each, &class->submissions)
        ARRAY_EACH(tried, &each->attempts)
            ARRAY_PUSH(&jobs, (grading_job){&tried->earned, each, tried});
    judge_all(of, jobs.items, jobs.count, options);
    ARRAY_FREE(&jobs);
    ARRAY_EACH(each, &class->submissions)
        submission_conclude(of, each);
    if (of->kind == LAB_CODE && !stop_requested())
        remark_on_resemblance(of, class);
}
