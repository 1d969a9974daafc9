/* Reads our own format. The events are passed on as they come if the header seems to be there
 * already. Otherwise, or if more of it follows them, they are read in a second pass. */
#include <string.h>

#include "traces/reading.h"

typedef struct {
    reading *file;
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
} object_reader;

static void keep_refusal(object_reader *self) {
    self->refused = true;
    self->refusal.cause = self->file->in.cause;
    self->refusal.place = self->file->in.failed_at;
    self->refusal.is_among_events = self->file->is_among_events;
    self->refusal.index = self->file->index;
    self->file->took_all_whole = false;
}

static bool fail_with_refusal(object_reader *self) {
    self->file->in.cause = self->refusal.cause;
    self->file->in.failed_at = self->refusal.place;
    self->file->in.cut_off = false;
    self->file->is_among_events = self->refusal.is_among_events;
    self->file->index = self->refusal.index;
    return false;
}

static bool take_event(object_reader *self) {
    reading *file = self->file;
    const cJSON *object = json_take(&file->json);
    if (!object)
        return false;
    event next;
    if (decode_event(&self->decoder, object, file->draft.header.structure, &next,
                     &file->in.cause) &&
        pass_event(file, &next))
        return true;
    fail_at_value(file);
    keep_refusal(self);
    return !file->draft.has_structure && !self->is_second_pass;
}

static void begin_events(object_reader *self) {
    reading *file = self->file;
    self->has_events = true;
    self->refused = false;
    self->needs_second_pass = !file->draft.has_format || !file->draft.has_version;
    if (self->needs_second_pass)
        return;
    file->took_all_whole = pass_header(file);
    if (!file->took_all_whole)
        keep_refusal(self);
}

static bool read_events(object_reader *self) {
    reading *file = self->file;
    if (!scanner_sees(&file->in, '[', "an array as \"events\""))
        return false;
    begin_events(self);
    file->is_among_events = true;
    for (file->index = 0;; file->index++) {
        json_step step = json_step_to(&file->json, file->index, ']');
        file->is_among_events = step != JSON_CLOSED;
        if (step != JSON_ITEM)
            return step == JSON_CLOSED;
        bool is_wanted = !self->needs_second_pass && !self->refused;
        if (!(is_wanted ? take_event(self) : json_skip(&file->json)))
            return false;
    }
}

static bool read_name(object_reader *self) {
    reading *file = self->file;
    if (!scanner_sees(&file->in, '"', "a member's name in double quotes"))
        return false;
    const cJSON *name = json_take(&file->json);
    if (!name)
        return false;
    text_clear(&self->name);
    text_add_string(&self->name, name->valuestring);
    if (!self->is_second_pass &&
        (!header_draft_name(&file->draft, name->valuestring, &file->in.cause) ||
         !header_draft_count(&file->draft, &file->json, &file->in.cause)))
        return fail_at_value(file);
    if (!scanner_sees(&file->in, ':', "':' after a member's name"))
        return false;
    file->in.position++;
    return true;
}

static bool read_member(object_reader *self) {
    reading *file = self->file;
    if (self->has_events && !self->is_second_pass) {
        self->needs_second_pass = true;
        self->refused = file->took_all_whole = false;
    }
    if (!read_name(self))
        return false;
    if (strcmp(self->name.bytes, "events") == 0)
        return read_events(self);
    if (self->is_second_pass)
        return json_skip(&file->json);
    const cJSON *value = json_take(&file->json);
    return value && ((header_draft_count(&file->draft, &file->json, &file->in.cause) &&
                      header_draft_add(&file->draft, self->name.bytes, value, &file->in.cause)) ||
                     fail_at_value(file));
}

static bool read_members(object_reader *self) {
    json_step step = JSON_ITEM;
    for (uint64_t index = 0; (step = json_step_to(&self->file->json, index, '}')) == JSON_ITEM;
         index++)
        if (!read_member(self))
            return false;
    return step == JSON_CLOSED;
}

static bool check_whole(object_reader *self) {
    scanner *in = &self->file->in;
    in->failed_at = (text_place){.line = scanner_line(in, in->window.bytes + in->position)};
    if (!header_draft_check(&self->file->draft, &in->cause))
        return false;
    if (!self->has_events)
        return FAIL(&in->cause, "\"events\" is missing");
    in->failed_at = (text_place){0};
    return scanner_sees(in, END_OF_TEXT, "the file to end after the trace");
}

static bool read_once(object_reader *self) {
    bool is_whole = read_members(self) && check_whole(self);
    return self->refused ? fail_with_refusal(self) : is_whole;
}

static bool read_again(object_reader *self) {
    scanner *in = &self->file->in;
    self->is_second_pass = true;
    return scanner_rewind(in) && scanner_sees(in, '{', "the same file a second time") &&
           read_once(self);
}

bool read_trace_object(reading *self) {
    object_reader reader = {.file = self};
    bool is_read = read_once(&reader) && (!reader.needs_second_pass || read_again(&reader));
    event_decoder_free(&reader.decoder);
    text_free(&reader.name);
    return is_read;
}
