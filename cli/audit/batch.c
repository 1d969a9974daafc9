#include "cli/audit/batch.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/stat.h>

#include "base/parallel.h"
#include "cli/common/progress.h"
#include "cli/common/terminal.h"
#include "sp_audit/audit.h"
#include "spec/spec.h"
#include "traces/reader.h"

/* Results wait to be merged in order, so only this many are under way. */
enum { FILES_A_ROUND = 1024 };

typedef struct {
    uint64_t total_bytes; /* 0 if a pipe hides it */
    _Atomic uint64_t bytes, events;
} batch_progress;

typedef struct {
    const char *path;
    const batch_options *options;
    batch_progress *progress;
    auditor *checker;
    exporter *exports; /* NULL if none is wanted */
    word_list warnings;
    uint64_t events, bytes_shown, events_shown;
    algorithm_report result; /* nameless if there is none */
    char *error;
} file_audit;

static bool begin(void *context, const trace_header *header, problem *why) {
    file_audit *self = context;
    auditor_free(self->checker);
    self->events = 0;
    word_list_free(&self->warnings);
    trace_header judged = *header;
    judged.phases = self->options->phases;
    bool is_no_set = header->structure == CSET_OBJECT && spec_of_trace(header) != &set_spec;
    property_set wanted = is_no_set ? TRACE_PROPERTIES & ~SP_PROPERTIES : TRACE_PROPERTIES;
    if (spec_of_trace(header)->in_rounds)
        wanted = PROPERTY_BIT(MUTUAL_EXCLUSION) |
                 (self->options->required & PROPERTY_BIT(LINEARIZABILITY));
    self->checker = auditor_new(&judged, trace_file_name(self->path), wanted, why);
    return self->checker && (!self->exports || export_begin(self->exports, header, why));
}

static bool take(void *context, const event *next, problem *why) {
    file_audit *self = context;
    self->events++;
    if (!auditor_take(self->checker, next, why))
        return false;
    if (self->exports)
        export_take(self->exports, auditor_image(self->checker), next);
    return true;
}

static void warn(void *context, const char *warning) {
    file_audit *self = context;
    word_list_add(&self->warnings, "%s: %s", trace_file_name(self->path), warning);
}

/* In a second pass the differences wrap round, which takes the first one back. */
static void show_progress(void *context, uint64_t bytes) {
    file_audit *self = context;
    batch_progress *all = self->progress;
    atomic_fetch_add(&all->bytes, bytes - self->bytes_shown);
    atomic_fetch_add(&all->events, self->events - self->events_shown);
    self->bytes_shown = bytes;
    self->events_shown = self->events;
    progress_show(all->total_bytes ? (double)atomic_load(&all->bytes) / (double)all->total_bytes
                                   : -1,
                  "%" PRIu64 " events audited", atomic_load(&all->events));
}

static void conclude(file_audit *self, read_outcome outcome, const problem *ending) {
    self->result = auditor_finish(self->checker);
    if (!(self->result.checked & SP_PROPERTIES))
        say_sp_is_left_out(&self->result);
    ARRAY_EACH(warning, &self->warnings)
        ARRAY_PUSH(&self->result.warnings, copy_string(*warning));
    if (outcome != READ_WHOLE)
        ARRAY_PUSH(&self->result.warnings,
                   format_string("%s; the verdicts cover only what came before", ending->message));
    problem why;
    if (self->exports && outcome != READ_STOPPED &&
        !export_finish(self->exports, &self->result, &why))
        self->error = format_string("cset-audit: %s", why.message);
}

static void read_file(file_audit *self) {
    problem why;
    trace_consumer consumer = {begin, take, show_progress,
                               self,  warn, !can_start_over(&self->options->exports)};
    read_outcome outcome = trace_read(self->path, &consumer, &why);
    if (outcome == READ_FAILED || (outcome == READ_CUT_OFF && !self->options->partial)) {
        const char *hint = outcome == READ_CUT_OFF ? "; --partial audits what is whole" : "";
        self->error = format_string("%s%s", why.message, hint);
        auditor_free(self->checker);
    } else if (self->checker) {
        conclude(self, outcome, &why);
    }
    word_list_free(&self->warnings);
}

static void audit_file(void *files, size_t index, unsigned worker) {
    (void)worker;
    /* On the stack: neighbours in the array would share cache lines between cores. */
    file_audit self = ((file_audit *)files)[index];
    exporter exports = {.wanted = self.options->exports};
    self.exports = wants_export(&exports.wanted) ? &exports : NULL;
    if (!stop_requested())
        read_file(&self);
    export_free(&exports);
    self.exports = NULL;
    ((file_audit *)files)[index] = self;
}

static uint64_t total_size(const word_list *paths) {
    uint64_t total = 0;
    ARRAY_EACH(path, paths) {
        struct stat about;
        if (strcmp(*path, "-") == 0)
            return 0;
        total += stat(*path, &about) == 0 ? (uint64_t)about.st_size : 0;
    }
    return total;
}

static void print_on_one_line(const char *error) {
    text safe = {0};
    text_add_safe(&safe, error);
    print_error("%s", safe.bytes);
    text_free(&safe);
}

static bool gather(file_audit *files, size_t count, report *results) {
    bool all_good = true;
    for (file_audit *file = files; file < files + count; file++) {
        if (file->result.name)
            report_add(results, &file->result);
        if (file->error)
            print_on_one_line(file->error);
        all_good &= !file->error;
        free(file->error);
    }
    return all_good;
}

bool audit_files(const word_list *paths, batch_options options, report *results) {
    batch_progress progress = {.total_bytes = total_size(paths)};
    file_audit *files = allocate(FILES_A_ROUND, sizeof *files);
    bool all_good = true;
    for (size_t done = 0; done < paths->count;) {
        size_t count = 0;
        while (count < FILES_A_ROUND && done < paths->count)
            files[count++] = (file_audit){
                .path = paths->items[done++], .options = &options, .progress = &progress};
        parallel_for(count, options.jobs, audit_file, files);
        progress_end();
        all_good &= gather(files, count, results);
    }
    free(files);
    return all_good;
}
