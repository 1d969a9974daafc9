/* An algorithm made ready for real threads, with its way of freeing nodes. */
#ifndef CLI_BENCH_CONTENDER_H
#define CLI_BENCH_CONTENDER_H

#include "cli/command.h"
#include "native/workers.h"

typedef struct {
    const cset_algorithm *algorithm;
    const cset_algorithm *code; /* its native build */
    reclaim_scheme reclaim;
    bool reclaim_chosen;
    symbol label; /* "harris", or with a chosen scheme "harris (refcount)" */
} contender;
typedef ARRAY(contender) contender_list;

/* A set, by name or path; NULL is the one in use. */
const cset_algorithm *resolve_set(const session *current, const char *word, problem *why);

/* Adds it once for each scheme of a list such as "never,epoch", or once if that is NULL. A user's
 * file is compiled here. */
bool add_contenders(contender_list *list, const cset_algorithm *algorithm, const char *schemes,
                    problem *why);
/* Unless chosen: epochs, but an algorithm that is broken on purpose frees nothing among several
 * threads, so that it shows its own flaw and not what that does to the pools. */
reclaim_scheme scheme_for(const contender *self, unsigned threads);

#define TRIAL_FLAGS                                                                                \
    FLAG("--reclaim", "LIST", ARG_LIST, "never, epoch (the default), hazard or refcount"),         \
        FLAG("--seed", "S", ARG_NUMBER, "of the keys and operations (1)"),                         \
        FLAG("--timeout", "S", ARG_NUMBER, "give up when no operation ends for so long (10)"),     \
        SWITCH("--no-pin", "let the system move threads between cores")
/* Reads all but the first into a trial that is otherwise zero. */
bool read_trial_flags(const arguments *given, trial *plan, problem *why);

#endif
