#include "traces/writer.h"

#include <cjson/cJSON.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/characters.h"
#include "base/encoding.h"
#include "base/output.h"
#include "base/parallel.h"
#include "traces/json_syntax.h"
#include "traces/members.h"

enum { FLUSH_AT = 1 << 16 };

struct trace_writer {
    output *file;
    text pending;
    bool has_events;
};

/* printf would take most of the writer's time. */
static void add_integer(text *to, int64_t number) {
    char digits[24];
    char *first = digits + sizeof digits;
    uint64_t rest = number < 0 ? -(uint64_t)number : (uint64_t)number;
    do {
        *--first = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest);
    if (number < 0)
        *--first = '-';
    text_add_bytes(to, first, (size_t)(digits + sizeof digits - first));
}

static void add_key(text *to, int64_t key) {
    if (key == KEY_MINUS_INFINITY || key == KEY_PLUS_INFINITY)
        text_add_string(to, key < 0 ? "\"-inf\"" : "\"+inf\"");
    else if (key > LARGEST_INTEGER || key < -LARGEST_INTEGER)
        text_add(to, "\"%" PRId64 "\"", key);
    else
        add_integer(to, key);
}

static void add_keys(text *to, const int64_t *keys, size_t count) {
    text_add_string(to, "[");
    for (size_t i = 0; i < count; i++) {
        text_add_string(to, i ? "," : "");
        add_key(to, keys[i]);
    }
    text_add_string(to, "]");
}

static void add_reference(text *to, trace_value value) {
    text_add_string(to, "\"@");
    add_integer(to, value.number);
    if (value.tag) {
        text_add_string(to, "|");
        add_integer(to, value.tag);
    }
    text_add_string(to, "\"");
}

static void add_value(text *to, trace_value value) {
    if (value.kind == VALUE_INTEGER)
        add_key(to, value.number);
    else if (value.kind == VALUE_REFERENCE)
        add_reference(to, value);
    else if (value.kind == VALUE_BOOLEAN)
        text_add_string(to, value.number ? "true" : "false");
    else if (value.kind == VALUE_EMPTY)
        text_add_string(to, "\"empty\"");
    else if (!took_effect(value))
        text_add_string(to, value.kind == VALUE_FAILED ? "\"failed\"" : "\"unknown\"");
    else
        text_add_string(to, value.kind == VALUE_RESTART ? "\"restart\"" : "null");
}

/* Takes what cJSON printed. */
static void add_printed(text *to, char *printed) {
    if (!printed)
        out_of_memory();
    text_add_string(to, printed);
    cJSON_free(printed);
}

/* Nothing that is_printable refuses gets through as it is, whatever a file's name may hold. */
void add_string_json(text *to, const char *string) {
    enum { DELETE = 0x7f, REPLACEMENT = 0xfffd };
    text_add_string(to, "\"");
    while (*string) {
        size_t length = 0;
        while (is_plain_in_string(string[length]) && string[length] != DELETE)
            length++;
        uint32_t code = UINT32_MAX;
        length = length ? length : read_character(string, &code);
        if (!length)
            text_add_character(to, REPLACEMENT);
        else if (code == '"' || code == '\\' || code == '\n')
            text_add(to, "\\%c", code == '\n' ? 'n' : (char)code);
        else if (code != UINT32_MAX && !is_printable((character){code, length, true}))
            text_add(to, "\\u%04x", code);
        else
            text_add_bytes(to, string, length);
        string += length ? length : 1;
    }
    text_add_string(to, "\"");
}

static trace_value flag(bool is_set) {
    return (trace_value){is_set ? VALUE_BOOLEAN : VALUE_ABSENT, .number = 1};
}

static trace_value value_of(const event *next, event_member member) {
    switch (member) {
    case MEMBER_NODE:
        return (trace_value){next->has_node ? VALUE_INTEGER : VALUE_ABSENT, .number = next->node};
    case MEMBER_KEY:
    case MEMBER_NODE_KEY:
        return next->key;
    case MEMBER_EXPECT:
        return next->expect;
    case MEMBER_SEEN:
        return next->seen;
    case MEMBER_OK:
        return (trace_value){VALUE_BOOLEAN, .number = next->ok};
    case MEMBER_ROOT:
        return flag(next->root);
    case MEMBER_SHARED:
        return flag(next->shared);
    case MEMBER_BUFFERED:
        return flag(next->buffered);
    case MEMBER_STALE:
        return flag(next->stale);
    case MEMBER_RECLAIM:
        return flag(next->reclaim);
    default:
        return next->value;
    }
}

static void add_name(text *to, event_member member) {
    text_add_string(to, ",\"");
    text_add_string(to, event_member_name(member));
    text_add_string(to, "\":");
}

static void add_string_member(text *to, event_member member, const char *string) {
    if (string) {
        add_name(to, member);
        add_string_json(to, string);
    }
}

static void add_member(text *to, const event *next, event_member member, bool required) {
    if (member == MEMBER_OP) {
        add_string_member(to, member, next->op_name ? next->op_name : op_kind_name(next->op));
    } else if (member == MEMBER_FIELD || member == MEMBER_AT) {
        add_string_member(to, member, member == MEMBER_AT ? next->at : next->field);
    } else if (member == MEMBER_KEYS ||
               (member == MEMBER_RESULT && next->value.kind == VALUE_KEYS)) {
        add_name(to, member);
        add_keys(to, next->keys, next->key_count);
    } else if (required || value_of(next, member).kind != VALUE_ABSENT) {
        add_name(to, member);
        add_value(to, value_of(next, member));
    }
}

static void add_event(text *to, const event *next) {
    text_add_string(to, "{\"t\":");
    add_integer(to, next->thread);
    add_string_member(to, MEMBER_EV, event_kind_name(next->kind));
    member_rule rule = members_of(next->kind);
    for (event_member member = MEMBER_EV + 1; member < EVENT_MEMBERS; member++)
        if ((rule.required | rule.optional) & MEMBER_BIT(member))
            add_member(to, next, member, rule.required & MEMBER_BIT(member));
    text_add_string(to, "}");
}

/* cJSON's printer would round the largest integers. */
static void add_tree(text *to, const cJSON *value) {
    if (cJSON_IsArray(value) || cJSON_IsObject(value)) {
        text_add_string(to, cJSON_IsArray(value) ? "[" : "{");
        for (const cJSON *item = value->child; item; item = item->next) {
            if (cJSON_IsObject(value)) {
                add_string_json(to, item->string);
                text_add_string(to, ":");
            }
            add_tree(to, item);
            text_add_string(to, item->next ? "," : "");
        }
        text_add_string(to, cJSON_IsArray(value) ? "]" : "}");
    } else if (cJSON_IsNumber(value) && fabs(value->valuedouble) <= (double)LARGEST_INTEGER &&
               value->valuedouble == trunc(value->valuedouble)) {
        add_integer(to, (int64_t)value->valuedouble);
    } else if (cJSON_IsString(value)) {
        add_string_json(to, value->valuestring);
    } else {
        add_printed(to, cJSON_PrintUnformatted(value));
    }
}

static void add_header(text *to, const trace_header *header) {
    text_add(to, "{\"format\":\"%s\",\"version\":%d", TRACE_FORMAT, TRACE_VERSION);
    if (header->algorithm) {
        text_add_string(to, ",\"algorithm\":");
        add_string_json(to, header->algorithm);
    }
    text_add(to, ",\"structure\":\"%s\",\"initial\":", structures[header->structure].name);
    add_keys(to, header->initial.items, header->initial.count);
    for (const cJSON *item = header->more ? header->more->child : NULL; item; item = item->next) {
        text_add_string(to, ",\n");
        add_string_json(to, item->string);
        text_add_string(to, ":");
        add_tree(to, item);
    }
    text_add_string(to, ",\n\"events\":[");
}

trace_writer *trace_writer_open(const char *path, const trace_header *header, problem *why) {
    output *file = output_open(path, why);
    if (!file)
        return NULL;
    trace_writer *self = allocate(1, sizeof *self);
    self->file = file;
    add_header(&self->pending, header);
    return self;
}

static void flush(trace_writer *self) {
    output_write(self->file, self->pending.bytes, self->pending.length);
    text_clear(&self->pending);
}

static void write_event(void *context, const event *next) {
    trace_writer *self = context;
    text_add_string(&self->pending, self->has_events ? ",\n" : "\n");
    self->has_events = true;
    add_event(&self->pending, next);
    if (self->pending.length >= FLUSH_AT)
        flush(self);
}

event_sink trace_writer_sink(trace_writer *self) {
    return (event_sink){write_event, self};
}

/* Frees all but the file. */
static output *take_file(trace_writer *self) {
    output *file = self->file;
    text_free(&self->pending);
    free(self);
    return file;
}

bool trace_writer_close(trace_writer *self, problem *why) {
    text_add_string(&self->pending, "\n]}\n");
    flush(self);
    return output_close(take_file(self), why);
}

void trace_writer_discard(trace_writer *self) {
    output_discard(take_file(self));
}

bool trace_save(const char *path, const trace_header *header, const event_list *events,
                problem *why) {
    trace_writer *writer = trace_writer_open(path, header, why);
    if (!writer)
        return false;
    ARRAY_EACH(next, events) {
        if (stop_requested()) {
            trace_writer_discard(writer);
            return FAIL(why, "interrupted");
        }
        write_event(writer, next);
    }
    return trace_writer_close(writer, why);
}
