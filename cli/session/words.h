/* The words of commands that name operations, threads and setups. */
#ifndef CLI_SESSION_WORDS_H
#define CLI_SESSION_WORDS_H

#include "cli/session/session.h"
#include "explore/scenario/scenario.h"

/* As parse_program, but a mistyped operation gets the nearest right one. */
bool read_program(const cset_algorithm *algorithm, const char *words, program *operations,
                  problem *why);
/* The same, to be given to a thread of the session's run: a lock's acquires and releases in turn.
 */
bool read_program_for(const session *current, uint32_t thread, const char *words,
                      program *operations, problem *why);
/* Adds a program for each --thread. */
bool read_thread_flags(const arguments *given, const cset_algorithm *algorithm, scenario *scene,
                       problem *why);
/* Fails unless the session's run or trace has such a thread. */
bool check_thread(const session *current, uint32_t thread, problem *why);
/* A NULL name stands for the current thread. */
bool read_thread(const session *current, const char *name, uint32_t *thread, problem *why);
/* "prev->key", or "B: prev->key" for that thread's variables, which sets `is_named`. Without any
 * thread in the run, `thread` is main. */
bool read_expression(const session *current, const word_list *words, symbol *expression,
                     uint32_t *thread, bool *is_named, problem *why);
/* "A: insert 2", or else why it is at no line: "A has not begun its insert 2". */
void word_thread_operation(text *to, const machine *running, uint32_t thread);
/* The word at that position, or NULL. */
const char *word_given_at(const arguments *given, size_t position);

#define MODEL_FLAG                                                                                 \
    FLAG("--memory-model", "MODEL", ARG_MODEL, "sc, tso or c11 (sc; c11 if it names a weak order)")
/* Leaves `model` as it is if the flag was not given. */
bool read_model(const arguments *given, memory_model *model, problem *why);

/* The flags that choose the rest of a setup, for use within FLAGS(...). */
#define SETUP_FLAGS                                                                                \
    FLAG("--heights", "LIST", ARG_LIST, "in a skip list, the heights of the keys 1, 2..."),        \
        FLAG("--reclaim", "SCHEME", ARG_TEXT,                                                      \
             "never, epoch, hazard, refcount, immediate or reuse"),                                \
        FLAG("--spec", "NAME", ARG_TEXT,                                                           \
             "set, queue, stack, counter, lock, or a sequential .c file"),                         \
        MODEL_FLAG
bool read_setup_flags(const arguments *given, setup *start, problem *why);

#define SEED_FLAG FLAG("--seed", "S", ARG_NUMBER, "the same seed gives the same result")
/* Leaves `seed` as it is if the flag was not given. */
bool read_seed(const arguments *given, uint64_t *seed, problem *why);

#endif
