/* Writes events in the Chrome trace-event format, which Perfetto shows as a timeline: a track a
 * thread, with accesses inside phases inside operations. Event N is drawn at N microseconds. */
#ifndef CLI_VIEW_CHROME_H
#define CLI_VIEW_CHROME_H

#include "report/report.h"
#include "sp_audit/image/image.h"

typedef struct chrome_writer chrome_writer;

/* NULL on failure. */
chrome_writer *chrome_open(const char *path, const trace_header *header, problem *why);
/* `memory` has taken the event, and the auditor has admitted it. */
void chrome_take(chrome_writer *self, const image *memory, const event *next);
/* Marks the violations, puts the file in place, and frees `self` either way. */
bool chrome_close(chrome_writer *self, const algorithm_report *verdicts, problem *why);
void chrome_discard(chrome_writer *self);

#endif
