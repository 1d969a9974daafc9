/* Who handed in what: the files, folders and archives that `grade` is given, sorted by student.
 *
 * A platform's export says who is who (exports.h). In any other class, each folder, archive or
 * loose file is a student, whose id is its name. A folder with several answers is taken for a
 * section of the class, unless something shows them to be one student's: a row too many does less
 * harm than a student who has none.
 *
 * Every file ends up in a submission or among the `skipped`. */
#ifndef COURSE_ROSTER_H
#define COURSE_ROSTER_H

#include "base/files.h"
#include "course/submission.h"

typedef struct {
    symbol path, reason;
} skipped_file;

typedef struct {
    ARRAY(submission) submissions;
    ARRAY(skipped_file) skipped;
    tree_list trees;
} roster;

typedef struct {
    bool is_one_student;      /* a folder or an archive is never a class, unless it is an export */
    bool is_for_students;     /* the feedback will be read on their machines */
    file_identity outputs[2]; /* folders that are nobody's */
} roster_options;

/* Fails only if one of the paths is not there. The caller frees the roster, even then. */
bool roster_read(const lab *of, char *const *paths, size_t count, const roster_options *options,
                 roster *self, problem *why);
void roster_free(roster *self);

/* "class%2Fada.c": one name for each path, which stays in the folder that it is put in. */
symbol file_name_for(const char *path);

#endif
