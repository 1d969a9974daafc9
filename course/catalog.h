/* Where labs are: in the folders of $CSET_LABS, then in ./labs, then those that came with cset. */
#ifndef COURSE_CATALOG_H
#define COURSE_CATALOG_H

#include "course/lab.h"

/* The folder of every lab. Of two with one name, the first. */
word_list lab_folders(void);
/* By its name, in any letter case, or by the path of its folder. */
bool lab_find(const char *word, lab *found, problem *why);
/* Where the examples of plain C are, or "". */
symbol plain_examples_folder(void);

#endif
