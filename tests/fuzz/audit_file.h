/* What the fuzzers of files share: the bytes are read, audited and shown as cset-audit would. */
#ifndef TESTS_FUZZ_AUDIT_FILE_H
#define TESTS_FUZZ_AUDIT_FILE_H

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/view/picture/picture.h"
#include "cli/view/report.h"
#include "sp_audit/audit.h"
#include "traces/reader.h"

typedef struct {
    auditor *judge;
    scene drawn;
} viewer;

static inline void viewer_free(viewer *self) {
    if (self->judge)
        scene_free(&self->drawn);
    auditor_free(self->judge);
}

static inline bool begin_audit(void *context, const trace_header *header, problem *why) {
    viewer *self = context;
    viewer_free(self);
    self->judge = auditor_new(header, "fuzzed", TRACE_PROPERTIES, why);
    if (self->judge)
        self->drawn = scene_new(header);
    return self->judge != NULL;
}

static inline bool audit_event(void *context, const event *next, problem *why) {
    viewer *self = context;
    if (!auditor_take(self->judge, next, why))
        return false;
    scene_take(&self->drawn, next);
    return true;
}

static inline void show_safely(viewer *self) {
    algorithm_report result = auditor_finish(self->judge);
    picture taken = picture_take(&self->drawn, MAX_NODES_DRAWN);
    text shown = {0};
    view_findings(&shown, &result);
    view_picture(&shown, &taken);
    view_graphviz(&shown, &taken);
    picture_free(&taken);
    scene_free(&self->drawn);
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
    viewer all = {0};
    problem why = {""};
    trace_consumer consumer = {.begin = begin_audit, .take = audit_event, .context = &all};
    read_outcome outcome = trace_read("-", &consumer, &why);
    if (outcome != READ_WHOLE && why.message[strlen(why.message) - 1] == ' ')
        abort(); /* a refusal without a cause */
    if (outcome == READ_FAILED)
        viewer_free(&all);
    else
        show_safely(&all);
    fclose(file);
}

#endif
