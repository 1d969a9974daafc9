/* The auditor: events in, one at a time, and verdicts out. Auditors share nothing, so each
 * thread can have its own. */
#ifndef SP_AUDIT_AUDIT_H
#define SP_AUDIT_AUDIT_H

#include "base/text.h"
#include "report/report.h"
#include "sp_audit/image/image.h"

typedef struct auditor auditor;

/* Judges the `wanted` ones among TRACE_PROPERTIES and, for a lock, MUTUAL_EXCLUSION. `trace` is the
 * name that witnesses give. NULL if the header describes its structure wrongly. */
auditor *auditor_new(const trace_header *header, const char *trace, property_set wanted,
                     problem *why);
/* False if no trace may have this event here. The cause does not name the place, and the auditor
 * takes no more events. */
bool auditor_take(auditor *self, const event *next, problem *why);
/* Memory as the events so far have left it, whatever is wanted. */
const image *auditor_image(const auditor *self);
/* Whether the thread is in an update's modify phase, marked or inferred. */
bool auditor_is_modifying(const auditor *self, uint32_t thread);
/* Ends the trace and frees the auditor. */
algorithm_report auditor_finish(auditor *self);
void auditor_free(auditor *self);

/* All of the above for events in memory. The cause names the event's index. Only this can test
 * marks (PHASES_MARKED_AND_TESTED), since that takes a second pass. */
bool audit_events(const trace_header *header, const event_list *events, const char *trace,
                  property_set wanted, algorithm_report *result, problem *why);
/* The same for whoever needs no warnings and no evasions. It is several times as fast if no SP rule
 * is wanted. */
bool audit_verdicts(const trace_header *header, const event_list *events, const char *trace,
                    property_set wanted, algorithm_report *result, problem *why);

/* For the report on an object that is no set. */
void say_sp_is_left_out(algorithm_report *result);

#endif
