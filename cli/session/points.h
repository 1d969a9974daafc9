/* Breakpoints and watchpoints, as a move meets them.
 *
 * A thread stands still only between steps. So a breakpoint stops the move after the step in which
 * a thread comes to its line: just before the line's first shared access, or, if it has none,
 * before the next one. A watchpoint works out its expression again after each step that may change
 * it, and stops the move if the value is another. Neither changes what any step does. */
#ifndef CLI_SESSION_POINTS_H
#define CLI_SESSION_POINTS_H

#include "cli/session/move.h"
#include "frontend/inspect/expression.h"

typedef struct point_watch point_watch;

/* From now on the scheduler pauses at points, which remark on it. NULL if there is none. */
point_watch *points_begin(move *made);
/* For a step that the scheduler has not taken. `self` may be NULL. */
bool points_pause(point_watch *self, uint32_t thread);
void points_end(point_watch *self);

/* Numbers it. */
debug_point *add_point(session *current, debug_point point);
void remove_point(session *current, debug_point *point);
/* "breakpoint 1 at lazy.c:31". */
void word_point(text *to, const debug_point *point);

/* As things stand now. `thread` may be NULL, for no thread's variables. `pending`, unless it is
 * NULL, gets what tell_pending says. */
bool evaluate_now(const session *current, const uint32_t *thread, const char *expression,
                  evaluation *result, word_list *pending, problem *why);

#endif
