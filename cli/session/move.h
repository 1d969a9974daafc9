/* A move is what one command does to the run or the playback, and how that is told.
 *
 * `step A 3` calls move_begin, which notes the position, then takes its steps, then calls
 * move_end. That prints the events made since, with remarks such as "A waits for a lock" in
 * between, or writes the same as JSON. A deadlock, a fault or an exhausted budget ends the move:
 * later steps of the same command do nothing. If the output cannot be written, the move is
 * undone. */
#ifndef CLI_SESSION_MOVE_H
#define CLI_SESSION_MOVE_H

#include "cli/session/session.h"
#include "engine/replay/scheduler.h"

typedef struct {
    size_t before; /* the event that it precedes */
    exit_status status;
    char *words;
} remark;

typedef struct {
    session *current;
    size_t position; /* where it began, in the recording or the playback */
    size_t first_event;
    size_t most_shown; /* of its events, the last ones */
    ARRAY(remark) remarks;
    run_status ending; /* RUN_DONE for as long as the command may go on */
    exit_status status;
    struct cJSON *json;
} move;

move move_begin(session *current);
/* Prints it or writes the JSON, and frees it. If that fails, the move is undone. */
exit_status move_end(move *self, const arguments *given, problem *why);

void move_remark(move *self, exit_status status, const char *format, ...) PRINTF_LIKE(3, 4);
/* Tells how a run ended, and if it ended well, whether the thread now waits. */
void move_note(move *self, run_outcome outcome);

/* Tells why the searches that find the contents did not finish. */
void move_note_lost_contents(move *self, const char *cause);

/* These do nothing once the move has ended. `steps` may be TO_THE_END. */
void move_steps(move *self, turn next);
void move_until(move *self, uint32_t thread, event_kind kind);

#endif
