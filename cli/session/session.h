/* What commands work on: nothing yet, a run of an algorithm, or a trace that is only recorded.
 *
 * `use lazy` starts a run: a simulated machine with a log of its steps, which commands can
 * extend, undo and redo. Loading another recorder's trace starts a playback: there is no code,
 * so commands can only move a position along its events. The session holds at most one of the
 * two. Both have a header and a list of events, so `show`, `trace` and `audit` need not know
 * which it is. */
#ifndef CLI_SESSION_H
#define CLI_SESSION_H

#include "base/source_file.h"
#include "cli/common/destinations.h"
#include "cli/session/playback.h"
#include "engine/replay/recording.h"
#include "report/report.h"

typedef struct session session;

/* A lab or the tutorial, which has a word to say after each command. Zeroed, there is none. */
typedef struct {
    void (*after)(void *context, session *current, const word_list *typed);
    void (*end)(void *context);
    void *context;
    bool wants_commands; /* so that `cset tutorial` stays for more */
} guide;

typedef enum { BREAKPOINT, WATCHPOINT, DISPLAYED_VALUE, DISPLAYED_VIEW } point_kind;

/* What `break`, `watch` or `display` has asked for. */
typedef struct {
    unsigned number;
    point_kind kind;
    symbol what;     /* "lazy.c:31", an expression, or a command such as "show" */
    bool one_thread; /* it stops only that thread, or is about that thread's variables */
    uint32_t thread;
    uint64_t hits;
} debug_point;

typedef struct {
    ARRAY(debug_point) points;
    unsigned last_number;
    bool fills_screen; /* `screen` is running */
} debug_settings;

struct session {
    /* At most one of these two is not NULL. Commands move the session on through them. */
    recording *run;
    playback *record;
    trace_header header; /* of `run` */
    symbol file;         /* that either was loaded from, or NULL */
    path_list copies;    /* that file, and those that it was saved to */
    symbol script;       /* the file of the commands that are running, or NULL */
    bool has_thread;     /* see current_thread */
    uint32_t thread;
    bool has_seed;
    uint64_t seed;    /* of the latest random schedule in this run */
    bool interactive; /* a person is typing the commands */
    bool has_quit;
    guide guiding;
    debug_settings debugging; /* outlasts a run, as a debugger's breakpoints do */
};

session *session_new(void);
void session_free(session *self);

/* What these lend holds until the session next changes. */

/* NULL before the first `use` or `load`. */
const trace_header *session_header(const session *self);
/* All that has happened so far, set-up included. Of a recorded trace, up to where `back` and
 * `step` have left it. */
const event_list *session_events(const session *self);
/* Differs after a command that has taken or undone a step, or has replaced the trace. */
uint64_t session_moment(const session *self);
/* What witnesses call the trace: the file that it was loaded from, or "session". */
const char *session_trace_name(const session *self);
/* These two are NULL unless an algorithm is running. */
const machine *session_machine(const session *self);
const cset_algorithm *session_algorithm(const session *self);

/* The thread that a command means if it names none: the one that was last stepped or chosen, or
 * else the first. Fails if there is no thread. */
bool current_thread(const session *self, uint32_t *thread, problem *why);
void session_choose_thread(session *self, uint32_t thread);

/* These replace all that the session held, and take the run or the playback. `file` is where it
 * was loaded from, or NULL. */
void session_start_run(session *self, recording *run, const char *file);
void session_start_playback(session *self, playback *record, const char *file);

/* Notes a file that holds the run or the playback, so that only a trace may replace it. */
void session_note_file(session *self, const char *path);
/* Adds the files that the session works from: its script, its trace and its algorithm's. */
void plan_session_inputs(const session *self, file_plan *plan);
/* Adds the files of what a user means by ALG, which may be NULL. */
void plan_algorithm_inputs(const char *word, file_plan *plan);

/* Ends the guide before it. */
void session_set_guide(session *self, guide next);

/* What a user means by ALG: a name in any letter case, or the path of a .c file. If `word` is NULL,
 * the running algorithm. NULL on failure, with the nearest name in `why`. */
const cset_algorithm *resolve_algorithm(const session *self, const char *word, problem *why);
/* As load_user_algorithm, with the compiler's messages on standard error. */
const cset_algorithm *load_algorithm_file(const char *path, problem *why);
/* The same algorithm, judged against what the word for --spec names. */
const cset_algorithm *choose_spec(const cset_algorithm *algorithm, const char *word, problem *why);
/* Frees them. */
void print_compiler_messages(text *said);

#endif
