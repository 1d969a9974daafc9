/* Cases, violations and their witnesses. */
#ifndef SP_AUDIT_EVIDENCE_H
#define SP_AUDIT_EVIDENCE_H

#include "report/properties.h"
#include "sp_audit/state.h"

/* Keeps the event for a while, in case a witness wants it. */
void evidence_remember(auditor *self, const event *next);

static inline void count_case(auditor *self, property_id id) {
    self->result.findings[id].cases++;
}
/* Whether a violation would be news. */
static inline bool is_open(const auditor *self, property_id id) {
    return has_property(self->open, id);
}

typedef struct {
    property_id broken;
    const audited_operation *by;
    const dated_event *offence; /* NULL for the event being taken */
    uint64_t related;           /* an earlier event that the sentence speaks of, or 0 */
    uint64_t stores_since;      /* the operation's stores from this event on are shown; or 0 */
} charge;

/* The sentence begins with the operation, "A's insert 3 ", and `format` goes on from there. */
void convict(auditor *self, charge what, const char *format, ...) PRINTF_LIKE(3, 4);

/* Parts of a sentence. They last as long as the auditor. */
const char *say_text(auditor *self, text *words);
/* "A's insert 3". */
const char *say_operation(auditor *self, const audited_operation *which);
const char *say_node(auditor *self, node_ref node);
const char *say_location(auditor *self, const event *access);
/* "locks 10.lock", "writes 10.next". */
const char *say_deed(auditor *self, const event *what);

#endif
