#include "traces/reader.h"

#include <inttypes.h>
#include <string.h>

#include "base/parallel.h"
#include "traces/limits.h"
#include "traces/reading.h"

const char *trace_file_name(const char *path) {
    return strcmp(path, "-") == 0 ? "stdin" : path;
}

bool pass_header(reading *self) {
    self->nodes = self->running = 0;
    return self->consumer->begin(self->consumer->context, &self->draft.header, &self->in.cause);
}

bool pass_event(reading *self, const event *next) {
    problem *why = &self->in.cause;
    self->nodes += next->kind == EV_ALLOC;
    self->running += (next->kind == EV_INVOKE) - (next->kind == EV_RETURN);
    if (self->nodes > MAX_NODES)
        return FAIL(why, "this node passes the limit of %d in one trace", MAX_NODES);
    if (self->running > MAX_RUNNING)
        return FAIL(why, "this passes the limit of %d operations running at once", MAX_RUNNING);
    return self->consumer->take(self->consumer->context, next, why);
}

static bool read_by_content(reading *self) {
    file_format format = detect_format(&self->in);
    if (format == FORMAT_NONE)
        return false;
    return format == FORMAT_TRACE ? read_trace_object(self) : read_jepsen_history(self, format);
}

/* A long path gives way, so that the cause is never lost. */
static void add_path(text *to, const char *path) {
    size_t length = strlen(path);
    size_t left_out = length > PROBLEM_LENGTH / 2 ? length - PROBLEM_LENGTH / 2 : 0;
    text_add(to, "%s%s", left_out ? "..." : "", path + left_out);
}

static void explain_failure(const reading *self, const char *path, problem *why) {
    text place = {0};
    add_path(&place, trace_file_name(path));
    if (self->in.failed_at.line)
        text_add(&place, ":%" PRIu64, self->in.failed_at.line);
    if (self->in.failed_at.column)
        text_add(&place, ":%" PRIu64, self->in.failed_at.column);
    if (self->is_among_events)
        text_add(&place, ": event %" PRIu64, self->index);
    problem_set(why, "%s: %s", place.bytes,
                stop_requested() ? "interrupted" : self->in.cause.message);
    text_free(&place);
}

static read_outcome outcome_of_failure(const reading *self) {
    if (stop_requested())
        return READ_STOPPED;
    return self->in.cut_off && self->took_all_whole ? READ_CUT_OFF : READ_FAILED;
}

read_outcome trace_read(const char *path, const trace_consumer *consumer, problem *why) {
    reading self = {.json.in = &self.in, .draft = header_draft_new(path), .consumer = consumer};
    bool is_open = scanner_open(&self.in, path);
    self.in.progress = consumer->progress;
    self.in.context = consumer->context;
    read_outcome outcome = READ_WHOLE;
    if (!is_open || !read_by_content(&self)) {
        outcome = outcome_of_failure(&self);
        explain_failure(&self, path, why);
    }
    header_draft_free(&self.draft);
    json_splitter_free(&self.json);
    scanner_close(&self.in);
    return outcome;
}

typedef struct {
    trace_header header;
    event_list events;
} loaded_trace;

static void loaded_trace_free(loaded_trace *loaded) {
    trace_header_free(&loaded->header);
    event_list_free(&loaded->events);
}

static bool keep_header(void *context, const trace_header *header, problem *why) {
    (void)why;
    loaded_trace *loaded = context;
    loaded_trace_free(loaded);
    loaded->header = trace_header_copy(header);
    return true;
}

static bool keep_event(void *context, const event *next, problem *why) {
    (void)why;
    event_list_add(&((loaded_trace *)context)->events, next);
    return true;
}

bool trace_load(const char *path, trace_header *header, event_list *events, problem *why) {
    loaded_trace loaded = {0};
    trace_consumer keeper = {.begin = keep_header, .take = keep_event, .context = &loaded};
    if (trace_read(path, &keeper, why) != READ_WHOLE) {
        loaded_trace_free(&loaded);
        return false;
    }
    *header = loaded.header;
    *events = loaded.events;
    return true;
}
