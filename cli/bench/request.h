/* The arguments that `bench`, `stress` and `model` have in common. */
#ifndef CLI_BENCH_REQUEST_H
#define CLI_BENCH_REQUEST_H

#include "cli/command.h"
#include "native/workers.h"

/* A set, by name or path; NULL is the one in use. */
const cset_algorithm *resolve_set(const session *current, const char *word, problem *why);

/* Adds that algorithm once for each scheme of a list such as "never,epoch", or once if that is
 * NULL. A user's file is compiled here. */
bool add_algorithm(native_algorithm_list *list, const cset_algorithm *algorithm,
                   const char *schemes, problem *why);
/* The same for each of those names, or for the one in use if there are no names. */
bool add_named(const session *current, const word_list *names, const char *schemes,
               native_algorithm_list *list, problem *why);

/* Refuses more threads than one of them has room for. */
bool check_room(const native_algorithm_list *list, int64_t threads, problem *why);

/* At least one number: those of the flag, sorted, or else the usual ones as they stand. */
bool read_list(const arguments *given, const char *name, const char *usual, int64_t least,
               int64_t most, key_list *numbers, problem *why);

#define TRIAL_FLAGS                                                                                \
    FLAG("--reclaim", "LIST", ARG_LIST, "never, epoch (the default), hazard or refcount"),         \
        FLAG("--seed", "S", ARG_NUMBER, "picks the keys and operations (1)"),                      \
        FLAG("--timeout", "S", ARG_NUMBER, "give up when no operation ends for so long (10)"),     \
        SWITCH("--no-pin", "let the system move threads between cores")
/* Reads all but the first into a trial that is otherwise zero. */
bool read_trial_flags(const arguments *given, trial *plan, problem *why);

#endif
