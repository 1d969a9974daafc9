#include "cli/common/destinations.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/output.h"
#include "cli/common/json.h"
#include "cli/common/terminal.h"
#include "traces/members.h"
#include "traces/reader.h"

enum { OPENING_BYTES = 256 };

bool is_output_kind(argument_kind kind) {
    return kind == ARG_OUTPUT || kind == ARG_TRACE_OUTPUT || kind == ARG_OUTPUT_FOLDER;
}

static planned_file planned(const char *path, int standard_stream) {
    return (planned_file){.path = intern(path),
                          .identity = strcmp(path, "-") == 0 ? identify_stream(standard_stream)
                                                             : identify_file(path)};
}

void plan_input(file_plan *plan, const char *path) {
    if (path)
        ARRAY_PUSH(&plan->inputs, planned(path, STDIN_FILENO));
}

void plan_output(file_plan *plan, const char *named_by, const char *path, argument_kind kind) {
    if (!path)
        return;
    ARRAY_PUSH(&plan->outputs, planned(path, STDOUT_FILENO));
    ARRAY_LAST(&plan->outputs).named_by = intern(named_by);
    ARRAY_LAST(&plan->outputs).kind = kind;
}

void plan_output_flags(file_plan *plan, const arguments *given) {
    ARRAY_EACH(each, &given->flags)
        if (is_output_kind(each->which->kind))
            plan_output(plan, each->which->name, each->value, each->which->kind);
}

/* Opening a pipe would disturb it. */
bool check_writable(const char *path, problem *why) {
    struct stat file;
    if (!path || is_standard_output(path) ||
        (stat(path, &file) == 0 && !S_ISREG(file.st_mode) && !S_ISDIR(file.st_mode)))
        return true;
    output *trial = output_open(path, why);
    if (trial)
        output_discard(trial);
    return trial != NULL;
}

typedef enum { HOLDS_OTHER, HOLDS_TRACE, HOLDS_HISTORY } file_contents;

/* A history has no header of its own, so only an event shows that the file is one. */
static bool note_header(void *contents, const trace_header *header, problem *why) {
    if (is_from_jepsen(header))
        return true;
    *(file_contents *)contents = HOLDS_TRACE;
    return FAIL(why, "the header is enough");
}

static bool note_event(void *contents, const event *next, problem *why) {
    (void)next;
    *(file_contents *)contents = HOLDS_HISTORY;
    return FAIL(why, "one event is enough");
}

/* A history that we converted keeps its source's name, but opens with that of our format. */
static bool opens_as_ours(const char *path) {
    char opening[OPENING_BYTES] = {0};
    gzFile file = gzopen(path, "rb");
    if (file) {
        gzread(file, opening, sizeof opening - 1);
        gzclose(file);
    }
    return strstr(opening, "\"" TRACE_FORMAT "\"");
}

static file_contents contents_of(const char *path) {
    file_contents found = HOLDS_OTHER;
    problem ignored;
    if (strcmp(path, "-") != 0 && is_file(path))
        trace_read(path,
                   &(trace_consumer){.begin = note_header, .take = note_event, .context = &found},
                   &ignored);
    return found == HOLDS_HISTORY && opens_as_ours(path) ? HOLDS_TRACE : found;
}

bool holds_a_trace(const char *path) {
    return contents_of(path) != HOLDS_OTHER;
}

static bool has_c_name(const char *path) {
    return has_ending(path, ".c") || has_ending(path, ".h");
}

static bool is_c_file(const char *path) {
    char *target = path_behind_links(path);
    bool named = has_c_name(path) || has_c_name(target);
    free(target);
    return named && !is_folder(path);
}

static bool is_input(const file_plan *plan, const planned_file *written) {
    ARRAY_EACH(read, &plan->inputs)
        if (same_file(read->identity, written->identity))
            return is_file(written->path);
    return false;
}

/* What would be lost, or NULL. */
static const char *loss_by(const file_plan *plan, const planned_file *written) {
    if (is_standard_output(written->path))
        return NULL;
    if (is_c_file(written->path))
        return "the C file";
    if (plan->spares_traces && holds_a_trace(written->path))
        return "the trace";
    if (has_ending(written->path, ".cset") && plan->spares_traces)
        return "the script";
    if (!is_input(plan, written))
        return NULL;
    file_contents held = contents_of(written->path);
    if (held == HOLDS_TRACE)
        return written->kind == ARG_TRACE_OUTPUT ? NULL : "the trace";
    return held == HOLDS_HISTORY ? "the history" : "the input";
}

static bool clash(const planned_file *one, const planned_file *other) {
    if (!same_file(one->identity, other->identity))
        return is_standard_output(one->path) && is_standard_output(other->path);
    return strcmp(one->path, "/dev/null") != 0 && strcmp(other->path, "/dev/null") != 0;
}

static bool check_output(const file_plan *plan, const planned_file *written, problem *why) {
    const char *lost = loss_by(plan, written);
    if (lost)
        return FAIL(why, "%s would overwrite %s %s; name another file", written->named_by, lost,
                    written->path);
    for (const planned_file *other = plan->outputs.items; other < written; other++)
        if (clash(other, written))
            return FAIL(why, "%s and %s cannot both write to %s", other->named_by,
                        written->named_by,
                        is_standard_output(written->path) ? "standard output" : written->path);
    return written->kind == ARG_OUTPUT_FOLDER || check_writable(written->path, why);
}

bool check_file_plan(file_plan *plan, problem *why) {
    bool safe = true;
    ARRAY_EACH(written, &plan->outputs)
        safe = safe && check_output(plan, written, why);
    ARRAY_FREE(&plan->inputs);
    ARRAY_FREE(&plan->outputs);
    return safe;
}

bool write_and_free(const char *path, text *contents, problem *why) {
    bool written = !path || write_text(path, contents, why);
    text_free(contents);
    return written;
}

exit_status tell_kept_files(exit_status status) {
    problem note;
    if (!take_kept_files(&note))
        return status;
    print_warning("%s", note.message);
    return worse_status(status, STATUS_NO_ANSWER);
}
