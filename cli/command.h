/* The one table of commands, which drives parsing, help, completion and the manual.
 *
 * A file in cli/commands/ adds a row with COMMAND, and nothing else needs to know of it. For
 * `step A 3`, command_run finds the row "step", parses the flags that the row lists, counts the
 * other words, checks that the session has what the row needs and that no output would destroy
 * anything, and only then calls the handler. So a handler may take all of that for granted.
 *
 * A handler reads its arguments, calls the layer that does the work, and prints the result. It
 * decides no verdict. One that refuses its input sets `why` and leaves the session as it was,
 * and its caller prints the error with the place in the script. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "cli/common/options.h"
#include "cli/session/session.h"

/* The headings of `help`, in order. */
typedef enum {
    GROUP_LOOK_UP,
    GROUP_STRUCTURE,
    GROUP_SCHEDULE,
    GROUP_DEBUG,
    GROUP_TRACE,
    GROUP_JUDGE,
    GROUP_LEARN,
    GROUP_SESSION,
    GROUP_COUNT,
} command_group;

typedef enum {
    NEEDS_NOTHING,
    NEEDS_TRACE, /* a run or a loaded trace */
    NEEDS_RUN,   /* an algorithm that is running, so session_machine is not NULL */
} command_need;

enum { MAX_SYNONYMS = 3, MAX_KINDS = 3, ANY_NUMBER = -1 };

/* On STATUS_BAD_INPUT it has set `why`, which the caller prints, and changed nothing. */
typedef exit_status command_handler(session *current, const arguments *given, problem *why);

typedef struct {
    const char *name;
    const char *synonyms[MAX_SYNONYMS];
    command_group group;
    int rank;             /* its place in the group; ties go by name */
    const char *usage;    /* the words after the name, without flags: "THREAD [N]"; or NULL */
    const char *summary;  /* one short line, with no full stop */
    const char *help;     /* lines of at most 80 columns, each ended; or NULL */
    const char *examples; /* a command a line, each ended; or NULL */
    const flag *flags;    /* FLAGS(...), or NULL */
    argument_kind takes[MAX_KINDS]; /* of each word; the last one given repeats */
    int least, most;                /* how many words; `most` may be ANY_NUMBER */
    command_need needs;
    bool repeats;   /* on an empty line in the REPL */
    bool gives_way; /* to an operation or a script of its name, as a synonym does to the first */
    command_handler *run;
} command;

/* COMMAND(step, .name = "step", ...); the first argument only has to be unique in its file. */
#define COMMAND(id, ...)                                                                           \
    static const command id##_row = {__VA_ARGS__};                                                 \
    __attribute__((constructor)) static void announce_##id(void) {                                 \
        command_register(&id##_row);                                                               \
    }                                                                                              \
    _Static_assert(true, "takes the semicolon")

const char *command_group_title(command_group group);
void command_register(const command *row);
/* By group, rank and name. NULL past the last. */
const command *command_at(size_t index);
/* By name or synonym, in any letter case. NULL if there is none. */
const command *command_named(const char *name);
/* The same, but `why` offers the nearest name. */
const command *command_find(const session *current, const char *name, problem *why);

/* What its word at `position`, from 0, stands for. */
argument_kind command_takes(const command *row, size_t position);

/* Runs the command words[0], after checking its flags, its words, its need and its outputs. */
exit_status command_run(session *current, size_t count, char *const *words, problem *why);
/* For one command that calls on another. words[0] is its name, never an operation's, and an error
 * does not start with it. */
exit_status command_run_own(session *current, size_t count, char *const *words, problem *why);
/* For a handler whose work has failed: no answer if Ctrl-C was the cause, which it then says. */
exit_status interrupted_or_refused(void);
/* Runs commands as a script gives them ("use lazy 1; step A"), up to the first error. */
exit_status command_run_line(session *current, const char *line, problem *why);

/* The same two for their effect on the session alone: all that they print is thrown away. False
 * if a command is refused; a finding is no failure here. */
bool command_run_silently(session *current, size_t count, char *const *words, problem *why);
bool command_run_line_silently(session *current, const char *line, problem *why);

typedef struct {
    int kept[2];
} saved_streams;
/* Sends standard output and error to the file descriptor, unless that is negative. */
saved_streams divert_output(int to);
void restore_output(saved_streams before);

/* A script in which any command has `--json -` must put nothing else on standard output, so there
 * `stdout` is sent to standard error except while that command runs. Handlers just print. */

#endif
