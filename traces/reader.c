/* A trace may be larger than memory, so it is never parsed whole. Its text goes through
 *
 *   source       the bytes of a file or a pipe, unpacked, as UTF-8
 *   scanner      a window on that text, which knows its line and column
 *   json_stream  or edn: one value at a time, as a cJSON tree
 *   decode       or jepsen: that tree as an event
 *
 * and this file walks the outer object or list, and hands each event to the consumer.
 *
 * JSON leaves the order of members open, and tools that sort them put "events" before "format" and
 * "initial". Events are passed on as they come if the header seems to be there already. Otherwise,
 * or if more of it follows them, they are read in a second pass. So when an event is refused in the
 * first pass, the refusal is kept, and counts only if no more of the header turns up.
 *
 * The rule is that the consumer's last `begin` has the whole header, and each event follows it
 * once: in the file's order, unless jepsen.h sorts them. */
#include "traces/reader.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "base/parallel.h"
#include "traces/detect.h"
#include "traces/edn.h"
#include "traces/jepsen.h"
#include "traces/limits.h"
#include "traces/members.h"

/* The header so far. Its members come in any order. */
typedef struct {
    trace_header header;
    key_list initial; /* as listed, since only the "spec" says whether their order counts */
    bool has_format, has_version, has_structure;
    map names; /* the hashes of those seen */
    size_t bytes, values;
} partial_header;

/* One file being read. A function that fails leaves the cause and the place in the scanner. */
typedef struct {
    scanner in;
    json_stream json;
    partial_header draft;
    const trace_consumer *consumer;
    bool is_among_events;
    uint64_t index; /* of the event in hand */
    int64_t nodes, running;
    bool took_all_whole; /* so that a cut leaves something to audit */

    /* For a trace: */
    event_decoder decoder;
    text name; /* of the member in hand */
    bool has_events, is_second_pass, needs_second_pass;
    bool refused; /* by the consumer, which more of the header may yet satisfy */
    struct {
        problem cause;
        text_place place;
        bool is_among_events;
        uint64_t index;
    } refusal;

    /* For a Jepsen history: */
    edn_parser edn;
    jepsen_history jepsen;
} trace_reader;

const char *trace_file_name(const char *path) {
    return strcmp(path, "-") == 0 ? "stdin" : path;
}

/* The calls to the consumer set the cause, and not the place. */
static bool pass_header(trace_reader *self) {
    const char *spec = trace_header_spec(&self->draft.header);
    self->decoder.keeps_order = spec && strcmp(spec, "set") != 0;
    if (self->decoder.keeps_order && !self->draft.has_structure)
        self->draft.header.structure = CSET_OBJECT;
    ARRAY_FREE(&self->draft.header.initial);
    ARRAY_COPY(&self->draft.header.initial, &self->draft.initial);
    if (!self->decoder.keeps_order)
        sort_keys(&self->draft.header.initial);
    self->nodes = self->running = 0;
    return self->consumer->begin(self->consumer->context, &self->draft.header, &self->in.cause);
}

static bool pass_event(trace_reader *self, const event *next) {
    problem *why = &self->in.cause;
    self->nodes += next->kind == EV_ALLOC;
    self->running += (next->kind == EV_INVOKE) - (next->kind == EV_RETURN);
    if (self->nodes > MAX_NODES)
        return FAIL(why, "this node passes the limit of %d in one trace", MAX_NODES);
    if (self->running > MAX_RUNNING)
        return FAIL(why, "this passes the limit of %d operations running at once", MAX_RUNNING);
    return self->consumer->take(self->consumer->context, next, why);
}

/* Gives the cause that is already set the line of a byte in the window, and is false. */
static bool fail_on_line_of(trace_reader *self, const char *byte) {
    self->in.failed_at = (text_place){.line = scanner_line(&self->in, byte)};
    return false;
}

/* The same for the last JSON value split off. */
static bool fail_at_value(trace_reader *self) {
    return fail_on_line_of(self, self->json.start);
}

/* ---- The header of a trace */

static size_t length_without(const char *name, size_t length, const char *extension) {
    size_t cut = strlen(extension);
    bool ends_so = length > cut && strncasecmp(name + length - cut, extension, cut) == 0;
    return ends_so ? length - cut : length;
}

/* An algorithm is named after its file, unless the header names it. */
static symbol default_algorithm(const char *path) {
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : trace_file_name(path);
    size_t length = length_without(name, strlen(name), ".gz");
    length = length_without(name, length_without(name, length, ".json"), ".jsonl");
    length = length_without(name, length_without(name, length, ".edn"), ".txt");
    return intern_bytes(name, length);
}

static bool is_new(map *names, const char *name, problem *why) {
    return map_put(names, hash_bytes(name, strlen(name)))->number++ == 0 ||
           FAIL(why, "\"%.100s\" appears twice", name);
}

/* Counts the value that was last taken against the limits. */
static bool count_in_header(partial_header *self, const json_stream *from, problem *why) {
    self->bytes += from->length;
    self->values += from->outline.values;
    return (self->bytes <= MAX_BYTES && self->values <= MAX_VALUES) ||
           FAIL(why, "the header passes the limit of %d MiB, or of %d values", MAX_BYTES / MEBIBYTE,
                MAX_VALUES);
}

static bool set_format(partial_header *self, const cJSON *value, problem *why) {
    self->has_format = cJSON_IsString(value) && strcmp(value->valuestring, TRACE_FORMAT) == 0;
    return self->has_format || FAIL(why, "not a trace: \"format\" is %s, not \"" TRACE_FORMAT "\"",
                                    describe_json(value).words);
}

static bool set_version(partial_header *self, const cJSON *value, problem *why) {
    if (cJSON_IsNumber(value) && value->valuedouble > TRACE_VERSION)
        return FAIL(
            why, "this trace has version %s, and this program reads version %d: get a newer cset",
            describe_json(value).words, TRACE_VERSION);
    self->has_version = cJSON_IsNumber(value) && value->valuedouble >= 1;
    return self->has_version || mistyped(value, "version", "the integer 1", why);
}

static bool set_algorithm(partial_header *self, const cJSON *value, problem *why) {
    event_decoder decoder = {0};
    bool decoded = decode_name(&decoder, value, "algorithm", &self->header.algorithm, why);
    event_decoder_free(&decoder);
    return decoded;
}

static bool set_structure(partial_header *self, const cJSON *value, problem *why) {
    self->has_structure = true;
    if (cJSON_IsString(value) && structure_named(value->valuestring, &self->header.structure))
        return true;
    text known = {0};
    for (cset_structure each = 0; each < CSET_STRUCTURE_COUNT; each++)
        text_add(&known, "%s%s", each ? ", " : "one of ", structures[each].name);
    mistyped(value, "structure", known.bytes, why);
    text_free(&known);
    return false;
}

/* cJSON would find the first of two members with one name, where most programs take the last. */
static bool has_distinct_names(const cJSON *value, problem *why) {
    map names = {0};
    const cJSON *item = value->child;
    while (item && (!item->string || is_new(&names, item->string, why)) &&
           has_distinct_names(item, why))
        item = item->next;
    map_free(&names);
    return !item;
}

static bool keep_member(partial_header *self, const char *name, const cJSON *value, problem *why) {
    if (!has_distinct_names(value, why))
        return FAIL(why, "%s in \"%.100s\"", why->message, name);
    if (!self->header.more)
        self->header.more = cJSON_CreateObject();
    return cJSON_AddItemToObject(self->header.more, name, cJSON_Duplicate(value, true));
}

static bool add_to_header(partial_header *self, const char *name, const cJSON *value,
                          problem *why) {
    if (strcmp(name, "format") == 0)
        return set_format(self, value, why);
    if (strcmp(name, "version") == 0)
        return set_version(self, value, why);
    if (cJSON_IsNull(value))
        return true;
    if (strcmp(name, "algorithm") == 0)
        return set_algorithm(self, value, why);
    if (strcmp(name, "structure") == 0)
        return set_structure(self, value, why);
    if (strcmp(name, "spec") == 0 && !cJSON_IsString(value))
        return mistyped(value, name, "a string", why);
    if (strcmp(name, "initial") == 0)
        return decode_keys(value, name, &self->initial, why);
    return keep_member(self, name, value, why);
}

/* ---- A trace */

static void keep_refusal(trace_reader *self) {
    self->refused = true;
    self->refusal.cause = self->in.cause;
    self->refusal.place = self->in.failed_at;
    self->refusal.is_among_events = self->is_among_events;
    self->refusal.index = self->index;
    self->took_all_whole = false;
}

static bool fail_with_refusal(trace_reader *self) {
    self->in.cause = self->refusal.cause;
    self->in.failed_at = self->refusal.place;
    self->in.cut_off = false;
    self->is_among_events = self->refusal.is_among_events;
    self->index = self->refusal.index;
    return false;
}

static bool take_event(trace_reader *self) {
    const cJSON *object = json_take(&self->json);
    if (!object)
        return false;
    event next;
    if (decode_event(&self->decoder, object, self->draft.header.structure, &next,
                     &self->in.cause) &&
        pass_event(self, &next))
        return true;
    fail_at_value(self);
    keep_refusal(self);
    return !self->draft.has_structure && !self->is_second_pass;
}

static void begin_events(trace_reader *self) {
    self->has_events = true;
    self->refused = false;
    self->needs_second_pass = !self->draft.has_format || !self->draft.has_version;
    if (self->needs_second_pass)
        return;
    self->took_all_whole = pass_header(self);
    if (!self->took_all_whole)
        keep_refusal(self);
}

static bool read_events(trace_reader *self) {
    if (!scanner_sees(&self->in, '[', "an array as \"events\""))
        return false;
    begin_events(self);
    self->is_among_events = true;
    for (self->index = 0;; self->index++) {
        json_step step = json_step_to(&self->json, self->index, ']');
        self->is_among_events = step != JSON_CLOSED;
        if (step != JSON_ITEM)
            return step == JSON_CLOSED;
        bool is_wanted = !self->needs_second_pass && !self->refused;
        if (!(is_wanted ? take_event(self) : json_skip(&self->json)))
            return false;
    }
}

static bool read_name(trace_reader *self) {
    if (!scanner_sees(&self->in, '"', "a member's name in double quotes"))
        return false;
    const cJSON *name = json_take(&self->json);
    if (!name)
        return false;
    text_clear(&self->name);
    text_add_string(&self->name, name->valuestring);
    if (!self->is_second_pass && (!is_new(&self->draft.names, name->valuestring, &self->in.cause) ||
                                  !count_in_header(&self->draft, &self->json, &self->in.cause)))
        return fail_at_value(self);
    if (!scanner_sees(&self->in, ':', "':' after a member's name"))
        return false;
    self->in.position++;
    return true;
}

static bool read_member(trace_reader *self) {
    if (self->has_events && !self->is_second_pass) {
        self->needs_second_pass = true;
        self->refused = self->took_all_whole = false;
    }
    if (!read_name(self))
        return false;
    if (strcmp(self->name.bytes, "events") == 0)
        return read_events(self);
    if (self->is_second_pass)
        return json_skip(&self->json);
    const cJSON *value = json_take(&self->json);
    return value && ((count_in_header(&self->draft, &self->json, &self->in.cause) &&
                      add_to_header(&self->draft, self->name.bytes, value, &self->in.cause)) ||
                     fail_at_value(self));
}

static bool read_members(trace_reader *self) {
    json_step step = JSON_ITEM;
    for (uint64_t index = 0; (step = json_step_to(&self->json, index, '}')) == JSON_ITEM; index++)
        if (!read_member(self))
            return false;
    return step == JSON_CLOSED;
}

static bool check_whole(trace_reader *self) {
    scanner *in = &self->in;
    in->failed_at = (text_place){.line = scanner_line(in, in->window.bytes + in->position)};
    if (!self->draft.has_format)
        return FAIL(&in->cause, "not a trace: \"format\": \"" TRACE_FORMAT "\" is missing");
    if (!self->draft.has_version)
        return FAIL(&in->cause, "\"version\" is missing");
    if (!self->has_events)
        return FAIL(&in->cause, "\"events\" is missing");
    in->failed_at = (text_place){0};
    return scanner_sees(in, END_OF_TEXT, "the file to end after the trace");
}

static bool read_once(trace_reader *self) {
    bool is_whole = read_members(self) && check_whole(self);
    return self->refused ? fail_with_refusal(self) : is_whole;
}

static bool read_again(trace_reader *self) {
    scanner *in = &self->in;
    self->is_second_pass = true;
    return scanner_rewind(in) && scanner_sees(in, '{', "the same file a second time") &&
           read_once(self);
}

/* ---- A Jepsen history: entries one after another, or all in one collection */

static bool begin_history(void *context, const trace_header *header, problem *why) {
    (void)header;
    (void)why;
    return pass_header(context);
}

static bool take_from_history(void *context, const event *next, problem *why) {
    (void)why;
    return pass_event(context, next);
}

static void warn_of_history(void *context, const char *warning) {
    const trace_consumer *consumer = ((trace_reader *)context)->consumer;
    if (consumer->warn)
        consumer->warn(consumer->context, warning);
}

static bool take_entry(trace_reader *self, const cJSON *entry, const char *start) {
    if (!entry)
        return false;
    uint64_t line = self->jepsen.gathers ? scanner_line(&self->in, start) : 0;
    if (!jepsen_take(&self->jepsen, entry, line, &self->in.cause))
        return fail_on_line_of(self, start);
    self->index++;
    return true;
}

static bool take_json_entry(trace_reader *self) {
    const cJSON *entry = json_take(&self->json);
    return take_entry(self, entry, self->json.start);
}

static bool read_json_array(trace_reader *self) {
    json_step step = JSON_ITEM;
    while ((step = json_step_to(&self->json, self->index, ']')) == JSON_ITEM)
        if (!take_json_entry(self))
            return false;
    return step == JSON_CLOSED;
}

static bool read_json(trace_reader *self) {
    scanner *in = &self->in;
    if (scanner_peek(in) == '[')
        return read_json_array(self);
    while (scanner_peek(in) != END_OF_TEXT)
        if (!take_json_entry(self))
            return false;
    return true;
}

static bool read_edn(trace_reader *self) {
    scanner *in = &self->in;
    int opener = edn_peek(&self->edn);
    int closer = opener == '[' ? ']' : opener == '(' ? ')' : END_OF_TEXT;
    in->position += closer != END_OF_TEXT;
    for (int next = 0; (next = edn_peek(&self->edn)) != closer;) {
        const cJSON *entry = next == SCAN_FAILED ? NULL : edn_take(&self->edn);
        if (!take_entry(self, entry, self->edn.start))
            return false;
    }
    in->position += closer != END_OF_TEXT;
    return edn_peek(&self->edn) != SCAN_FAILED;
}

static bool read_rows(trace_reader *self) {
    for (int next = 0; (next = scanner_peek(&self->in)) != END_OF_TEXT;) {
        const cJSON *entry = next == SCAN_FAILED ? NULL : edn_take_row(&self->edn);
        if (!take_entry(self, entry, self->edn.start))
            return false;
    }
    return true;
}

static bool read_entries(trace_reader *self, file_format format, bool gathers) {
    self->index = 0;
    if (!jepsen_begin(&self->jepsen, gathers, &self->in.cause))
        return false;
    self->took_all_whole = self->is_among_events = true;
    bool is_read = format == FORMAT_EDN_HISTORY    ? read_edn(self)
                   : format == FORMAT_TEXT_HISTORY ? read_rows(self)
                                                   : read_json(self);
    self->is_among_events = !is_read;
    return is_read && scanner_sees(&self->in, END_OF_TEXT, "the file to end after the history");
}

/* What came before a cut is passed on, and the cut stays the cause unless there is another. */
static bool finish_history(trace_reader *self, bool is_whole) {
    problem cut = self->in.cause;
    if (jepsen_finish(&self->jepsen, &self->in.cause)) {
        self->in.cause = cut;
        return is_whole;
    }
    self->in.failed_at = (text_place){.line = self->jepsen.line};
    self->is_among_events = self->jepsen.line > 0;
    self->index = self->jepsen.entries;
    self->took_all_whole = false;
    return false;
}

static bool read_jepsen_history(trace_reader *self, file_format format) {
    trace_consumer limited = {.begin = begin_history,
                              .take = take_from_history,
                              .context = self,
                              .warn = warn_of_history,
                              .begins_once = self->consumer->begins_once};
    self->jepsen = (jepsen_history){.header = &self->draft.header, .consumer = &limited};
    bool is_whole = read_entries(self, format, self->consumer->begins_once);
    if (self->jepsen.must_gather)
        is_whole = scanner_rewind(&self->in) && read_entries(self, format, true);
    is_whole = (is_whole || self->in.cut_off) && finish_history(self, is_whole);
    jepsen_history_free(&self->jepsen);
    self->jepsen.consumer = NULL;
    return is_whole;
}

/* ---- Either kind of file */

static bool read_by_content(trace_reader *self) {
    file_format format = detect_format(&self->in);
    if (format == FORMAT_NONE)
        return false;
    if (format != FORMAT_TRACE)
        return read_jepsen_history(self, format);
    return read_once(self) && (!self->needs_second_pass || read_again(self));
}

/* A long path gives way, so that the cause is never lost. */
static void add_path(text *to, const char *path) {
    size_t length = strlen(path);
    size_t left_out = length > PROBLEM_LENGTH / 2 ? length - PROBLEM_LENGTH / 2 : 0;
    text_add(to, "%s%s", left_out ? "..." : "", path + left_out);
}

static void explain_failure(const trace_reader *self, const char *path, problem *why) {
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

static read_outcome outcome_of_failure(const trace_reader *self) {
    if (stop_requested())
        return READ_STOPPED;
    return self->in.cut_off && self->took_all_whole ? READ_CUT_OFF : READ_FAILED;
}

read_outcome trace_read(const char *path, const trace_consumer *consumer, problem *why) {
    trace_reader self = {.json.in = &self.in,
                         .edn.in = &self.in,
                         .draft.header.algorithm = default_algorithm(path),
                         .consumer = consumer};
    bool is_open = scanner_open(&self.in, path);
    self.in.progress = consumer->progress;
    self.in.context = consumer->context;
    read_outcome outcome = READ_WHOLE;
    if (!is_open || !read_by_content(&self)) {
        outcome = outcome_of_failure(&self);
        explain_failure(&self, path, why);
    }
    trace_header_free(&self.draft.header);
    ARRAY_FREE(&self.draft.initial);
    map_free(&self.draft.names);
    event_decoder_free(&self.decoder);
    text_free(&self.name);
    edn_parser_free(&self.edn);
    json_stream_free(&self.json);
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
