/* What Ctrl-C and SIGTERM do.
 *
 * Ctrl-C only calls request_stop, and the work that polls for it says how far it came.
 *
 * SIGTERM, SIGHUP and SIGQUIT end the process at once, unless it holds something that must not
 * outlive it: a draft, a temporary folder, a child, a terminal without echo. Then they request a
 * stop that cannot be withdrawn, and the process ends by that signal as soon as the last such
 * thing is let go. So each thing is cleaned up by its owner, on the path that Ctrl-C takes too.
 * An owner that has not let go within three seconds is not waited for. */
#ifndef BASE_SIGNALS_H
#define BASE_SIGNALS_H

#include <stdbool.h>

/* From now on Ctrl-C calls request_stop, instead of ending the process. */
void catch_interrupts(void);
/* While this is on, Ctrl-C also makes a wait for a pipe or a terminal fail with EINTR. */
void interrupt_waits(bool on);

/* Once, as the program starts. A signal that is ignored, as under nohup, stays so. */
void catch_termination(void);
/* What such a signal does. Safe in a signal handler. */
void terminate_by(int number);
bool is_terminating(void);
/* In pairs, from any thread, around the life of a thing that needs cleaning up. */
void defer_termination(void);
void allow_termination(void);

#endif
