/* What one student or team handed in, and which of it to grade.
 *
 * An answer is a C file that defines the lab's operations or, for a scheduling lab, a trace or a
 * script. The answer that is named for the lab is graded, unless it is still the starter. Otherwise
 * each answer is an attempt, and the best counts.
 *
 * Files get back the names that they had on the student's machine, and an attempt is graded in its
 * own folder. So the compiler's messages and the replay lines are true there too. Every file that
 * played no part, and every change that was made, is told in the feedback. */
#ifndef COURSE_SUBMISSION_H
#define COURSE_SUBMISSION_H

#include "course/exports.h"
#include "course/grade.h"

typedef struct {
    const tree_entry *entry;
    symbol place;     /* its path in the student's folder */
    bool is_numbered; /* Canvas may have made it lazy-2.c, if lazy.c was handed in before */
    bool is_shared;   /* it lay beside the class's files, and is not the student's own */
} handed_file;
typedef ARRAY(handed_file) handed_files;

typedef struct {
    /* The answer, then all that it includes, each at the place where it is looked for. */
    handed_files files;
    text
        directives; /* lines to add, for files whose functions it calls and that it does not name */
    grade earned;
} attempt;

typedef struct {
    student_list students;
    symbol path; /* of all of it */
    handed_files files;
    bool is_late;
    bool is_argument; /* one file that the user named, which is tried whatever it is */
    bool keeps_path;  /* in the feedback, since the user will read that */
    tree_list loaded; /* included files from elsewhere, which it owns */
    ARRAY(attempt) attempts;
    grade earned;
} submission;

bool is_answer(const lab *of, const tree_entry *file);
/* As "lazy.c" is for the lab `lazy`. */
bool is_named_for_lab(const lab *of, const char *name);
/* Whether an earlier grading wrote it. */
bool is_grading_output(const tree_entry *file);
/* Without ".c", ".c.txt", ".tar.gz" or the like. */
symbol stem_of_name(const char *name);

/* Chooses the attempts, once all of `files` are there. */
void submission_plan(const lab *of, submission *self);
/* Makes the files ready to be read, in `scratch` if need be. It may change the working folder, so
 * call it in a process of its own. Gives the answer's path, or NULL on failure. */
symbol attempt_set_out(const lab *of, const submission *self, const attempt *which,
                       const char *scratch, problem *why);
/* Fills in `earned` from the attempts, and leaves the one that counts first among them. */
void submission_conclude(const lab *of, submission *self);
/* After that: adds the text of the student's own files that the grade is for. */
void submission_add_code(const submission *self, text *to);
void submission_free(submission *self);

#endif
