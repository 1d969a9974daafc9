/* Writes one trace in other forms while it is audited. */
#ifndef CLI_AUDIT_EXPORT_H
#define CLI_AUDIT_EXPORT_H

#include "cli/view/chrome.h"
#include "cli/view/picture/scene.h"
#include "traces/writer.h"

#define LAST_EVENT INT64_MAX

/* The paths may be NULL. */
typedef struct {
    const char *save, *chrome, *dot;
    int64_t dot_event;
} export_options;

static inline bool wants_export(const export_options *wanted) {
    return wanted->save || wanted->chrome || wanted->dot;
}

/* Start as {.wanted = ...}. */
typedef struct {
    export_options wanted;
    bool has_begun;
    trace_writer *save;
    chrome_writer *chrome;
    scene drawn;
} exporter;

/* May be called again, to start over. */
bool export_begin(exporter *self, const trace_header *header, problem *why);
void export_take(exporter *self, const image *memory, const event *next);
/* Puts the files in place. */
bool export_finish(exporter *self, const algorithm_report *verdicts, problem *why);
/* Discards those that are not. */
void export_free(exporter *self);
/* Not if an export goes to a pipe. */
bool can_start_over(const export_options *wanted);

#endif
