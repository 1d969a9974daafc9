/* What commands work on: nothing yet, a run of an algorithm, or a trace that is only recorded. */
#ifndef CLI_SESSION_H
#define CLI_SESSION_H

#include "cli/common/options.h"
#include "cli/session/playback.h"
#include "engine/replay/recording.h"
#include "report/report.h"

typedef struct session session;

session *session_new(void);
void session_free(session *self);

/* What these lend holds until the session next changes. */

/* NULL before the first `use` or `load`. */
const trace_header *session_header(const session *self);
/* All that has happened so far, set-up included. Of a recorded trace, up to where `back` and
 * `step` have left it. */
const event_list *session_events(const session *self);
/* What witnesses call the trace: the file that it was loaded from, or "session". */
const char *session_trace_name(const session *self);
/* These two are NULL unless an algorithm is running. */
const machine *session_machine(const session *self);
const cset_algorithm *session_algorithm(const session *self);

/* At most one of these is not NULL. Commands move the session on through them. */
recording *session_run(const session *self);
playback *session_playback(const session *self);

/* These replace all that the session held, and take the run or the playback. `file` is where it
 * was loaded from, or NULL. */
void session_start_run(session *self, recording *run, const char *file);
void session_start_playback(session *self, playback *record, const char *file);

/* The seed of the latest random schedule in this run, or NULL. */
const uint64_t *session_seed(const session *self);
void session_set_seed(session *self, uint64_t seed);

/* A lab or the tutorial, which has a word to say after each command. Zeroed, there is none. */
typedef struct {
    void (*after)(void *context, session *current, const word_list *typed);
    void (*end)(void *context);
    void *context;
    bool wants_commands; /* so that `cset tutorial` stays for more */
} guide;
const guide *session_guide(const session *self);
/* Ends the one before. */
void session_set_guide(session *self, guide next);

/* Whether a person is typing the commands. */
bool session_interactive(const session *self);
void session_set_interactive(session *self, bool interactive);
bool session_has_quit(const session *self);
void session_quit(session *self);

/* The auditor's verdicts on the trace so far and, if the run is now deadlocked or has faulted, a
 * violation of deadlock-freedom or memory-safety. */
bool session_audit(const session *self, algorithm_report *result, problem *why);

/* What a user means by ALG: a name in any letter case, or the path of a .c file. If `word` is NULL,
 * the running algorithm. NULL on failure, with the nearest name in `why`. */
const cset_algorithm *resolve_algorithm(const session *self, const char *word, problem *why);

#endif
