/* Looks into a thread of the machine, without touching it.
 *
 * An operation's future follows from the answers that it has had. So a probe runs it again on a
 * fiber of its own, with those answers, and takes notes on the way that no other run pays for. For
 * plain C that is an inspection. Code written with cset.h tells only what LOOP names, so there the
 * probe keeps each loop's variables as they were when its latest round began. */
#ifndef FRONTEND_INSPECT_PROBE_H
#define FRONTEND_INSPECT_PROBE_H

#include "base/source_file.h"
#include "engine/fiber/runner.h"
#include "engine/sim/machine.h"

typedef struct {
    symbol name;
    unsigned type; /* as in cset_variable */
    size_t size;
    key_list words;
} loop_variable;

typedef struct {
    symbol at; /* with its folder */
    cset_word frame;
    ARRAY(loop_variable) variables;
} probed_round;

typedef struct {
    uint32_t thread;
    runner *code;
    size_t answered;
    const char *at;  /* where it is, with the folder */
    path_list lines; /* as "lazy.c:31": those that it has come to; the reader empties it */
    struct c_inspection *inspection; /* NULL unless it is plain C */
    /* In the order entered. Nothing tells when a loop ends, so some may have. */
    ARRAY(probed_round) rounds;
} thread_probe;

/* At the start of the thread's running operation, or else of its last. */
thread_probe *probe_new(const machine *running, uint32_t thread);
/* Catches up with the thread, which must not have begun another operation. */
void probe_follow(thread_probe *self, const machine *running);
/* Both at once. NULL if the thread is not in an operation. */
thread_probe *probe_thread(const machine *running, uint32_t thread);
void probe_free(thread_probe *self);

#endif
