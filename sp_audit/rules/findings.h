/* Where the rules put what they find: cases, violations and their witnesses.
 *
 * A witness is a sentence, "A's search 3 locks 10.lock. A search should only read.", and the events
 * that led up to it. The trace is streamed, so those come from a ring of the latest events. Only a
 * property's first violation is reported. */
#ifndef SP_AUDIT_RULES_FINDINGS_H
#define SP_AUDIT_RULES_FINDINGS_H

#include "report/properties.h"
#include "sp_audit/tracking/tracker.h"

typedef struct {
    const sp_tracker *state;
    symbol trace;
    property_set open; /* wanted, and not yet violated */
    algorithm_report result;
    ARRAY(dated_event) recent; /* a ring */
    uint64_t first_invoke;     /* where set-up ends */
    ARRAY(char *) phrases;
} sp_findings;

/* Keeps the event for a while, in case a witness wants it. */
void findings_remember(sp_findings *self, const event *next);
void findings_free(sp_findings *self);

static inline void count_cases(sp_findings *self, property_set of) {
    PROPERTY_EACH(id, of)
        self->result.findings[id].cases++;
}
/* Whether a violation would be the first. */
static inline bool is_open(const sp_findings *self, property_id id) {
    return has_property(self->open, id);
}

typedef struct {
    property_id rule;
    const audited_operation *by;
    const dated_event *cause; /* NULL for the event being taken */
    uint64_t related;         /* an earlier event that the sentence speaks of, or 0 */
    uint64_t stores_since;    /* the operation's stores from this event on are shown; or 0 */
} sp_violation;

/* The property must be open. The sentence begins with the operation, "A's insert 3 ", and `format`
 * goes on from there. */
void report_violation(sp_findings *self, sp_violation what, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* Parts of a sentence. They last until findings_free. */
const char *say_text(sp_findings *self, text *words);
/* "A's insert 3". */
const char *say_operation(sp_findings *self, const audited_operation *which);
const char *say_node(sp_findings *self, node_ref node);
const char *say_location(sp_findings *self, const event *access);
/* "locks 10.lock", "writes 10.next", "reads the old 0 from root.flag". */
const char *say_action(sp_findings *self, const event *what);

#endif
