/* load: a trace from a file, run again if it is ours. */
#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "base/parallel.h"
#include "base/signals.h"
#include "cli/command.h"
#include "cli/common/reply.h"
#include "engine/registry.h"
#include "engine/replay/replay.h"
#include "engine/replay/room.h"
#include "frontend/user_file.h"
#include "sp_audit/audit.h"
#include "traces/reader.h"

enum { DECIMAL = 10, MANY_KEYS = 1 << 17 };

/* The auditor judges nothing here. It refuses a malformed trace while the line is still known. */
typedef struct {
    const char *name;
    trace_header header;
    event_list events;
    auditor *checker;
    size_t unchecked_keys; /* of whole-set events, since the free memory was last looked up */
} loading;

static void loading_clear(loading *self) {
    if (self->checker)
        auditor_free(self->checker);
    trace_header_free(&self->header);
    event_list_free(&self->events);
    *self = (loading){.name = self->name};
}

static bool begin(void *context, const trace_header *header, problem *why) {
    loading *self = context;
    loading_clear(self);
    self->header = trace_header_copy(header);
    self->checker = auditor_new(header, self->name, 0, why);
    return self->checker != NULL;
}

static bool has_room(loading *self, const event *next) {
    self->unchecked_keys += next->key_count;
    if (self->unchecked_keys >= MANY_KEYS) {
        self->unchecked_keys = 0;
        if (!has_room_for((next->key_count + MANY_KEYS) * sizeof(int64_t) * 2))
            return false;
    }
    return make_room_for_events(&self->events);
}

static bool take(void *context, const event *next, problem *why) {
    loading *self = context;
    if (!has_room(self, next))
        return FAIL(why,
                    "the free memory sets a limit of %s; cset-audit takes a trace of any length",
                    counted(self->events.count, "event", "events").letters);
    event_list_add(&self->events, next);
    return auditor_take(self->checker, next, why);
}

/* Where it was when the trace was saved, or else beside the trace. */
static symbol find_source(const char *source, const char *trace, problem *why) {
    int folder = (int)(base_name(trace) - trace);
    symbol places[] = {intern(source), intern_format("%.*s%s", folder, trace, source),
                       intern_format("%.*s%s", folder, trace, base_name(source))};
    for (size_t i = 0; i < COUNT_OF(places); i++)
        if (access(places[i], F_OK) == 0)
            return places[i];
    problem_set(why, "its source, %.200s, is neither here nor beside the trace", source);
    return NULL;
}

static const cset_algorithm *find_algorithm(const session *current, const loading *read,
                                            problem *why) {
    const char *source = json_symbol(json_member(read->header.more, "run"), "source");
    const cset_algorithm *in_use = session_algorithm(current);
    if (source && in_use && algorithm_path(in_use) && !strcmp(in_use->name, read->header.algorithm))
        source = algorithm_path(in_use);
    if (source)
        return (source = find_source(source, read->name, why)) ? load_algorithm_file(source, why)
                                                               : NULL;
    if (!algorithm_named(read->header.algorithm))
        problem_set(why, "there is no algorithm '%.80s' here", read->header.algorithm);
    return algorithm_named(read->header.algorithm);
}

static recording *run_again(const session *current, const loading *read, problem *why) {
    const cset_algorithm *algorithm = find_algorithm(current, read, why);
    const char *chosen = json_symbol(json_member(read->header.more, "run"), "spec");
    if (algorithm && chosen) {
        chosen = is_user_path(chosen) ? find_source(chosen, read->name, why) : chosen;
        algorithm = chosen ? choose_spec(algorithm, chosen, why) : NULL;
    }
    return algorithm ? replay_trace(algorithm, &read->header, &read->events, why) : NULL;
}

static reply describe(const loading *read, bool restored, const char *obstacle) {
    reply out = reply_new();
    json_add_string(out.json, "algorithm", read->header.algorithm);
    json_add_count(out.json, "events", read->events.count);
    cJSON_AddBoolToObject(out.json, "restored", restored);
    json_add_string(out.json, "obstacle", obstacle);
    if (obstacle)
        text_add_line(&out.words, YELLOW, "  %s", obstacle);
    text_add_styled(&out.words, PLAIN, "  %s: ", read->header.algorithm);
    text_add_count(&out.words, read->events.count, "event", "events");
    text_add(&out.words, ", %s; 'back' and 'forward' step through %s\n",
             restored ? "run again" : "as recorded", restored ? "the run" : "them");
    return out;
}

static void start(session *current, loading *read, recording *run) {
    if (!run) {
        session_start_playback(current, playback_new(read->header, read->events), read->name);
        *read = (loading){.checker = read->checker};
        return;
    }
    session_start_run(current, run, read->name);
    const char *seed = json_symbol(json_member(read->header.more, "run"), "seed");
    current->has_seed = seed != NULL;
    current->seed = seed ? strtoull(seed, NULL, DECIMAL) : 0;
}

static exit_status open_trace(session *current, loading *read, const arguments *given,
                              problem *why) {
    problem obstacle;
    bool ours = is_replayable(&read->header) && !flag_given(given, "--as-recorded");
    recording *run = ours ? run_again(current, read, &obstacle) : NULL;
    if (!run && stop_requested())
        return interrupted_or_refused();
    reply out = describe(read, run != NULL, ours && !run ? obstacle.message : NULL);
    exit_status status = reply_send(&out, given, why);
    if (status == STATUS_FINE)
        start(current, read, run);
    else
        recording_free(run);
    return status;
}

static exit_status run_load(session *current, const arguments *given, problem *why) {
    const char *path = given->words.items[0];
    loading read = {.name = trace_file_name(path)};
    trace_consumer consumer = {.begin = begin, .take = take, .context = &read};
    interrupt_waits(true);
    bool whole = trace_read(path, &consumer, why) == READ_WHOLE;
    interrupt_waits(false);
    exit_status status = whole ? open_trace(current, &read, given, why) : interrupted_or_refused();
    loading_clear(&read);
    return status;
}

COMMAND(load, .name = "load", .group = GROUP_TRACE, .rank = 2, .usage = "FILE",
        .summary = "reopen a trace, ours or another recorder's",
        .help = "A trace from 'save' is run again, and must give the same events. You can then\n"
                "go on from its end, or go back and schedule it differently.\n"
                "\n"
                "You can show, audit and step through any other trace, but only in the order\n"
                "recorded. The same goes for one whose algorithm has changed since.\n"
                "\n"
                "A trace of a user's own .c file names that file, and loading it compiles and\n"
                "runs the code. Give --as-recorded for a trace that you do not trust.\n",
        .examples = "load run.json\n",
        .flags = FLAGS(SWITCH("--as-recorded", "run no code: only read the events"), JSON_FLAG),
        .takes = {ARG_FILE}, .least = 1, .most = 1, .run = run_load);
