/* Reads a Jepsen history, in EDN or JSON: entries one after another, or all in one collection. */
#include <inttypes.h>

#include "traces/edn.h"
#include "traces/jepsen.h"
#include "traces/reading.h"

typedef struct {
    reading *file;
    edn_parser edn;
    jepsen_decoder decoder;
    bool has_warned;
} history_reader;

static void warn_of_repeat(history_reader *self) {
    const trace_consumer *consumer = self->file->consumer;
    if (self->has_warned || !consumer->warn)
        return;
    self->has_warned = true;
    problem warning;
    problem_set(&warning, "event %" PRIu64 ": this read has a key twice, which counts as once",
                self->file->index);
    consumer->warn(consumer->context, warning.message);
}

static bool take_entry(history_reader *self, const cJSON *entry, const char *start) {
    reading *file = self->file;
    event next;
    if (!entry)
        return false;
    if (!decode_jepsen_entry(&self->decoder, entry, &next, &file->in.cause) ||
        !pass_event(file, &next))
        return fail_on_line_of(file, start);
    if (self->decoder.repeats_a_key)
        warn_of_repeat(self);
    file->index++;
    return true;
}

static bool take_json_entry(history_reader *self) {
    const cJSON *entry = json_take(&self->file->json);
    return take_entry(self, entry, self->file->json.start);
}

static bool read_json_array(history_reader *self) {
    json_step step = JSON_ITEM;
    while ((step = json_step_to(&self->file->json, self->file->index, ']')) == JSON_ITEM)
        if (!take_json_entry(self))
            return false;
    return step == JSON_CLOSED;
}

static bool read_json(history_reader *self) {
    scanner *in = &self->file->in;
    if (scanner_peek(in) == '[')
        return read_json_array(self);
    while (scanner_peek(in) != END_OF_TEXT)
        if (!take_json_entry(self))
            return false;
    return true;
}

static bool read_edn(history_reader *self) {
    scanner *in = &self->file->in;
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

bool read_jepsen_history(reading *self, file_format format) {
    trace_header *header = &self->draft.header;
    header->more = cJSON_CreateObject();
    cJSON_AddStringToObject(header->more, "source", JEPSEN_SOURCE);
    if (!pass_header(self))
        return false;
    self->took_all_whole = self->is_among_events = true;
    history_reader reader = {.file = self, .edn.in = &self->in};
    bool is_read = format == FORMAT_EDN_HISTORY ? read_edn(&reader) : read_json(&reader);
    jepsen_decoder_free(&reader.decoder);
    edn_parser_free(&reader.edn);
    self->is_among_events = !is_read;
    return is_read && scanner_sees(&self->in, END_OF_TEXT, "the file to end after the history");
}
