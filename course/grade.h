/* What one submission earned, and why. */
#ifndef COURSE_GRADE_H
#define COURSE_GRADE_H

#include "base/json.h"
#include "course/lab.h"
#include "engine/replay/recording.h"

typedef enum {
    GRADE_NOT_GRADED, /* stopped by something that depends on the machine */
    GRADE_JUDGED,
    GRADE_NO_COMPILE,
    GRADE_REFUSED, /* it is not what the lab asks for, or it hides its work */
    GRADE_CRASHED,
    GRADE_STATUSES,
} grade_status;

typedef struct {
    bool passed;
    text feedback;
} item_grade;

/* Its texts are safe for a terminal. */
typedef struct {
    symbol path;
    grade_status status;
    text remark; /* one line, for the table */
    text feedback;
    ARRAY(item_grade) items; /* one for each of the rubric's */
} grade;

/* How to grade: the limits, and what only the command line can do. */
typedef struct {
    unsigned jobs;
    double seconds; /* of each submission */
    uint64_t bytes; /* of each submission; a search may take half */
    /* In a fresh session and in silence, runs REPL commands. The caller frees `*run`, which is NULL
     * if no algorithm runs in the end. */
    bool (*replay)(const char *commands, recording **run, problem *why);
    void (*render_witness)(text *to, property_id broken, const witness *shown);
    void (*show_progress)(double done);
} grading_options;

grade grade_new(const lab *of, const char *path);
void grade_free(grade *self);
/* Ends it with no points. The first line of the words is also the remark. */
void grade_reject(grade *self, grade_status status, const char *format, ...) PRINTF_LIKE(3, 4);
/* Adds to the remark, which the instructor reads and the student does not. */
void grade_remark(grade *self, const char *format, ...) PRINTF_LIKE(2, 3);
/* Adds them safe for a terminal, with the last line ended. */
void add_lines(text *to, const char *lines);

const char *grade_status_name(grade_status status);
double item_score(const lab *of, const grade *self, size_t item);
double grade_score(const lab *of, const grade *self);

/* The same object serves --json, and takes a grade from the process that made it to its parent. */
cJSON *grade_to_json(const lab *of, const grade *self);
bool grade_from_json(const cJSON *object, grade *self);

#endif
