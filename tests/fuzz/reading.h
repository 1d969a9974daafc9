/* What the fuzzers of files share: the bytes are read, audited and shown as cset-audit would. */
#ifndef TESTS_FUZZ_READING_H
#define TESTS_FUZZ_READING_H

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/view/report.h"
#include "sp_audit/audit.h"
#include "traces/reader.h"

static inline bool begin_audit(void *context, const trace_header *header, problem *why) {
    auditor **judge = context;
    auditor_free(*judge);
    *judge = auditor_new(header, "fuzzed", TRACE_PROPERTIES, why);
    return *judge != NULL;
}

static inline bool audit_event(void *judge, const event *next, problem *why) {
    return auditor_take(*(auditor **)judge, next, why);
}

static inline void show_safely(auditor *judge) {
    algorithm_report result = auditor_finish(judge);
    text shown = {0};
    view_findings(&shown, &result);
    for (size_t i = 0; i < shown.length; i++)
        if ((unsigned char)shown.bytes[i] < ' ' && shown.bytes[i] != '\n')
            abort();
    text_free(&shown);
    algorithm_report_free(&result);
}

static inline void fuzz_file(const char *prefix, const uint8_t *bytes, size_t size) {
    FILE *file = tmpfile();
    if (!file || fputs(prefix, file) < 0 || fwrite(bytes, 1, size, file) != size || fflush(file) ||
        dup2(fileno(file), STDIN_FILENO) < 0 || lseek(STDIN_FILENO, 0, SEEK_SET) != 0)
        abort();
    auditor *judge = NULL;
    problem why = {""};
    trace_consumer consumer = {.begin = begin_audit, .take = audit_event, .context = &judge};
    read_outcome outcome = trace_read("-", &consumer, &why);
    if (outcome != READ_WHOLE && why.message[strlen(why.message) - 1] == ' ')
        abort(); /* a refusal without a cause */
    if (outcome == READ_FAILED)
        auditor_free(judge);
    else
        show_safely(judge);
    fclose(file);
}

#endif
