/* The properties judge what an algorithm shows. These checks make sure that it shows its work. */
#ifndef CLI_COURSE_GUARDS_H
#define CLI_COURSE_GUARDS_H

#include "algos/cset/description.h"
#include "cli/course/lab.h"

/* Runs operations one at a time on more keys than a search has. If something is amiss, the cause
 * tells the student what, with the commands that show it. */
bool passes_guards(const lab *which, const cset_algorithm *algorithm, problem *why);

#endif
