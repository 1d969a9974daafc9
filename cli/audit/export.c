#include "cli/audit/export.h"

#include <inttypes.h>
#include <sys/stat.h>

#include "cli/common/destinations.h"
#include "cli/common/json.h"
#include "cli/view/picture/picture.h"

static bool is_stream(const char *path) {
    struct stat about;
    return is_standard_output(path) || (path && stat(path, &about) == 0 && !S_ISREG(about.st_mode));
}

bool can_start_over(const export_options *wanted) {
    return !is_stream(wanted->save) && !is_stream(wanted->chrome);
}

bool export_begin(exporter *self, const trace_header *header, problem *why) {
    const export_options *wanted = &self->wanted;
    if (self->has_begun && !can_start_over(wanted))
        return FAIL(why, "some of the header follows the events, so the output must start over, "
                         "which a pipe cannot: write to a file");
    export_free(self);
    self->has_begun = true;
    self->drawn = scene_new(header);
    self->save = wanted->save ? trace_writer_open(wanted->save, header, why) : NULL;
    if (wanted->save && !self->save)
        return false;
    self->chrome = wanted->chrome ? chrome_open(wanted->chrome, header, why) : NULL;
    return !wanted->chrome || self->chrome;
}

void export_take(exporter *self, const image *memory, const event *next) {
    if (self->save)
        trace_writer_sink(self->save).take(self->save, next);
    if (self->chrome)
        chrome_take(self->chrome, memory, next);
    if (self->wanted.dot && self->drawn.events <= (uint64_t)self->wanted.dot_event)
        scene_take(&self->drawn, next);
}

static bool write_drawing(const exporter *self, problem *why) {
    int64_t index = self->wanted.dot_event;
    if (index != LAST_EVENT && (uint64_t)index >= self->drawn.events)
        return FAIL(why, "--at %" PRId64 ": the trace has %" PRIu64 " events, counted from 0",
                    index, self->drawn.events);
    picture taken = picture_take(&self->drawn, MAX_NODES_DRAWN);
    text out = {0};
    view_graphviz(&out, &taken);
    picture_free(&taken);
    return write_and_free(self->wanted.dot, &out, why);
}

bool export_finish(exporter *self, const algorithm_report *verdicts, problem *why) {
    if (self->wanted.dot && !write_drawing(self, why))
        return false;
    trace_writer *save = self->save;
    self->save = NULL;
    if (save && !trace_writer_close(save, why))
        return false;
    chrome_writer *chrome = self->chrome;
    self->chrome = NULL;
    return !chrome || chrome_close(chrome, verdicts, why);
}

void export_free(exporter *self) {
    if (self->save)
        trace_writer_discard(self->save);
    if (self->chrome)
        chrome_discard(self->chrome);
    if (self->has_begun)
        scene_free(&self->drawn);
    *self = (exporter){.wanted = self->wanted};
}
