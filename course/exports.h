/* How course platforms name what students hand in.
 *
 *   Canvas      lovelaceada_LATE_123_4567_lazy-1.c: the name, the user's id, the file's id, the
 * file Moodle      Ada Lovelace_123_assignsubmission_file/lazy.c, or all of that as one name
 *   Gradescope  submission_4567/lazy.c, and submission_metadata.yml says whose that is
 *   Classroom   lab3-submissions/lab3-ada/lazy.c: the assignment, and the name on GitHub */
#ifndef COURSE_EXPORTS_H
#define COURSE_EXPORTS_H

#include "course/file_tree.h"

typedef struct {
    symbol id;
    symbol name;  /* or NULL */
    symbol label; /* for the names of files, and like nobody else's */
} student;
typedef ARRAY(student) student_list;

/* What a name from Canvas or Moodle says. */
typedef struct {
    student owner;
    symbol file;    /* as the student called it; "" for a folder of theirs */
    symbol file_id; /* Canvas only */
    bool is_late;
} exported_name;

bool read_exported_name(const char *name, exported_name *found);

typedef struct {
    symbol folder;
    student_list students; /* several, for a team */
} gradescope_entry;
typedef ARRAY(gradescope_entry) gradescope_index;

/* Its submission_metadata.yml, or NULL. */
const tree_entry *gradescope_metadata(const tree_entry *folder);
/* The caller frees the index, even on failure. */
bool read_gradescope_index(const tree_entry *metadata, gradescope_index *index, problem *why);
void gradescope_index_free(gradescope_index *index);

/* How many letters at the start of its repositories' names are the assignment's; or 0. */
size_t classroom_prefix(const tree_entry *folder);

#endif
