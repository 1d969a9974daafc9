/* The prompt, with editing, history and completion. */
#ifndef CLI_REPL_H
#define CLI_REPL_H

#include "cli/command.h"

/* Until `quit` or the end of input. */
exit_status run_repl(session *current);

#endif
