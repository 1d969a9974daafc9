/* Which lines of a user's code have run.
 *
 * A front end declares every line that holds code, and sets its flag whenever the line runs, for
 * whoever runs it: the machine or a search. The flags only ever go from false to true between two
 * resets, so any thread may set one, with a relaxed store, and the order does not matter. */
#ifndef ENGINE_COVERAGE_H
#define ENGINE_COVERAGE_H

#include <stdatomic.h>

#include "algos/cset/description.h"
#include "base/words.h"

/* The flag of the line `at`, such as "src/list.c:31", which lasts as long as the process. The same
 * line always gives the same flag. `code` is the algorithm's `plain` member, or without one the
 * algorithm itself. One thread at a time may call these three. */
atomic_bool *coverage_declare(const void *code, const char *at);

void coverage_reset(const cset_algorithm *algorithm);
/* Adds those that have not run since, as "list.c:31", by file and line. False if no line of the
 * algorithm was declared. */
bool coverage_unreached(const cset_algorithm *algorithm, word_list *lines);

#endif
