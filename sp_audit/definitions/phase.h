/* The phases of an update. It parses, to find its key's place, then modifies, and if that fails it
 * parses again:
 *
 *     UNMARKED → PARSING → AFTER_PARSE → MODIFYING → AFTER_MODIFY → PARSING → ...
 *
 * The auditor and the search's monitor each change an operation's phase in one function,
 * enter_phase, which is told the new phase and does not ask whether that is from a mark or was
 * inferred (inference/inference.h). */
#ifndef SP_AUDIT_DEFINITIONS_PHASE_H
#define SP_AUDIT_DEFINITIONS_PHASE_H

#include "traces/event.h"

typedef enum { UNMARKED, PARSING, AFTER_PARSE, MODIFYING, AFTER_MODIFY } operation_phase;

static inline operation_phase next_phase(operation_phase phase) {
    return phase == AFTER_MODIFY ? PARSING : (operation_phase)(phase + 1);
}

/* Marks and the phases that they begin are in the same order. */
_Static_assert(EV_END_MODIFY - EV_BEGIN_PARSE == AFTER_MODIFY - PARSING, "a mark for each phase");
static inline bool is_phase_mark(const event *next) {
    return next->kind >= EV_BEGIN_PARSE && next->kind <= EV_END_MODIFY;
}
static inline operation_phase phase_begun_by(const event *mark) {
    return (operation_phase)(PARSING + (mark->kind - EV_BEGIN_PARSE));
}
static inline event_kind mark_that_begins(operation_phase phase) {
    return (event_kind)(EV_BEGIN_PARSE + (phase - PARSING));
}

#endif
