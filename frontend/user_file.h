/* A user's file in, a runnable algorithm out. This is the front end's one entry point.
 *
 * `verify mine.c` calls load_user_algorithm, which hands the file to the front end for its
 * language: cset_h/ takes C that is written against cset.h, and plain_c/bind/ any other. What comes
 * back is a cset_algorithm like a built-in one.
 *
 * A file is known by its path and its fingerprint, a hash of its text and of all that it
 * includes. An unchanged file is compiled once, and gives the same pointer each time. An edited
 * one becomes a new algorithm, and the old one stays valid for the runs that use it. Nothing
 * here prints. One thread at a time may call these. */
#ifndef FRONTEND_USER_FILE_H
#define FRONTEND_USER_FILE_H

#include "algos/cset/description.h"
#include "base/source_file.h"

/* Whether a word for ALG is meant as a path. */
bool is_user_path(const char *word);

/* Compiles it, unless it was loaded before and is unchanged. The algorithm lasts as long as the
 * process, and gets a name that no other has. What the compiler says is added to `messages`.
 * NULL on failure. */
const cset_algorithm *load_user_algorithm(const char *path, text *messages, problem *why);
/* Compiles a set for real threads, as a native_loader does (native/catalog.h). */
bool load_user_natively(const char *path, const char *const *flags, text *messages, problem *why);

/* A copy of any algorithm that is judged against another specification: one that is built in, or a
 * sequential reference at this path. It lasts as long as the process. NULL if that does not fit. */
const cset_algorithm *algorithm_with_spec(const cset_algorithm *algorithm, const char *word,
                                          text *messages, problem *why);

/* Every file that the algorithm at `path` is built from, itself first, found without compiling it.
 * No command may write over these. The caller frees the array. */
path_list user_algorithm_files(const char *path);

/* Adds the text of an adapter for the plain C of `source`, to be saved at `path`. */
bool draft_user_adapter(const char *source, const char *path, text *draft, text *messages,
                        problem *why);

/* A hash of the source that it was built from, with all that it includes. */
uint64_t algorithm_fingerprint(const cset_algorithm *algorithm);
/* Whether a directive has put an ideal lock in the place of its own. */
bool trusts_a_lock(const cset_algorithm *algorithm);
/* Whether its file has been edited since it was loaded. */
bool algorithm_is_stale(const cset_algorithm *algorithm);

#endif
