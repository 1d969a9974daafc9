/* Where `--html` gets the events that it draws. */
#ifndef CLI_PAGE_RUNS_H
#define CLI_PAGE_RUNS_H

#include "cli/session/session.h"
#include "cli/view/page/page.h"

/* The session's own trace. */
run_source session_runs(session *current);
/* Each witness's replay line, run in silence. A row with no witness gets a small random run of
 * `words[row]`, the name or path that `use` takes; `words` may be NULL, and is borrowed. */
run_source replayed_runs(const char *const *words);

#endif
