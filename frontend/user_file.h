/* Algorithms from the user's own .c files. One thread at a time may call these. */
#ifndef FRONTEND_USER_FILE_H
#define FRONTEND_USER_FILE_H

#include "algos/cset/description.h"
#include "base/text.h"

/* Whether a word for ALG is meant as a path. */
bool is_user_path(const char *word);

/* Compiles it, unless it was loaded before and is unchanged. The algorithm lasts as long as the
 * process, and gets a name that no other has. What the compiler says is added to `messages`.
 * NULL on failure. */
const cset_algorithm *load_user_algorithm(const char *path, text *messages, problem *why);

/* A hash of the source that it was built from, with all that it includes. */
uint64_t algorithm_fingerprint(const cset_algorithm *algorithm);
/* Whether its file has been edited since it was loaded. */
bool algorithm_is_stale(const cset_algorithm *algorithm);

#endif
