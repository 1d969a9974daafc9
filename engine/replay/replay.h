/* A recording as commands, and as the "run" member of a trace's header. */
#ifndef ENGINE_REPLAY_REPLAY_H
#define ENGINE_REPLAY_REPLAY_H

#include "engine/replay/recording.h"

/* "use lazy 1; thread A: insert 2; thread B: delete 1; play 3A B* A*; contents", to which the
 * caller adds "; audit". `use_as` is a path to give to `use`, or NULL for its own name or path.
 * Chosen heights become "--heights 1,3,1", and main's whole operations "insert 2". */
void replay_commands(const recording *run, const char *use_as, text *commands);

/* The header to save with the run's events; the caller frees it. `seed` may be NULL. */
trace_header replay_header(const recording *run, const uint64_t *seed);
/* Whether it came from replay_header, rather than from another recorder. */
bool is_replayable(const trace_header *header);
/* Does all that the header logs, as far as the algorithm can follow and `most_events` allows. */
recording *replay_log(const cset_algorithm *algorithm, const trace_header *header,
                      size_t most_events, problem *why);
/* Runs it again, to its end. NULL if that gives other events (source lines apart), as when the
 * algorithm has changed since; `why` names the first difference. */
recording *replay_trace(const cset_algorithm *algorithm, const trace_header *header,
                        const event_list *events, problem *why);

#endif
