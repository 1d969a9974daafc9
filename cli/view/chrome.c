#include "cli/view/chrome.h"

#include <inttypes.h>
#include <string.h>

#include "base/output.h"
#include "report/properties.h"
#include "sp_audit/image/wording.h"
#include "traces/writer.h"

enum { FLUSH_AT = 1 << 16 };

typedef struct {
    char *id, *name;
    uint32_t thread;
} open_hold;

struct chrome_writer {
    output *file;
    text pending, words;
    map depths; /* from a thread to how many of its slices are open */
    ARRAY(open_hold) holds;
    map places; /* from the hash of a hold's id to its place there */
    uint64_t now;
};

static void add_member(chrome_writer *self, const char *name, const char *string) {
    text_add(&self->pending, ",\"%s\":", name);
    add_string_json(&self->pending, string);
}

static void start_record(chrome_writer *self, char phase, uint32_t thread, uint64_t time) {
    text_add(&self->pending, ",\n{\"ph\":\"%c\",\"pid\":1,\"tid\":%" PRIu32 ",\"ts\":%" PRIu64,
             phase, thread + 1, time);
}

static void end_record(chrome_writer *self, const char *member, const char *string) {
    text_add(&self->pending, ",\"args\":{\"%s\":", member);
    add_string_json(&self->pending, string ? string : "");
    text_add_string(&self->pending, "}}");
}

chrome_writer *chrome_open(const char *path, const trace_header *header, problem *why) {
    output *file = output_open(path, why);
    if (!file)
        return NULL;
    chrome_writer *self = allocate(1, sizeof *self);
    self->file = file;
    text_add_string(&self->pending,
                    "{\"traceEvents\":[\n{\"ph\":\"M\",\"pid\":1,\"name\":\"process_name\"");
    end_record(self, "name", header->algorithm);
    return self;
}

static uint64_t *depth_of(chrome_writer *self, uint32_t thread) {
    if (!map_find(&self->depths, thread)) {
        start_record(self, 'M', thread, 0);
        add_member(self, "name", "thread_name");
        end_record(self, "name", thread_name(thread).letters);
    }
    return &map_put(&self->depths, thread)->number;
}

static void add_slice(chrome_writer *self, char phase, const char *name, const event *next) {
    start_record(self, phase, next->thread, self->now);
    text_add_string(&self->pending, phase == 'X' ? ",\"dur\":1" : "");
    add_member(self, "name", name);
    add_member(self, "cat", event_kind_name(next->kind));
    end_record(self, "at", next->at);
    *depth_of(self, next->thread) += phase == 'B';
}

static void end_slices(chrome_writer *self, uint32_t thread, uint64_t left, const char *result) {
    for (uint64_t *depth = depth_of(self, thread); *depth > left; --*depth) {
        start_record(self, 'E', thread, self->now + 1);
        end_record(self, "result", *depth == left + 1 ? result : "");
    }
}

static void mark_hold(chrome_writer *self, char phase, const open_hold *held, uint64_t time) {
    start_record(self, phase, held->thread, time);
    add_member(self, "name", held->name);
    add_member(self, "cat", "held");
    add_member(self, "id", held->id);
    end_record(self, "holder", thread_name(held->thread).letters);
}

static uint64_t hash_of(const char *id) {
    return hash_bytes(id, strlen(id));
}

static void end_hold(chrome_writer *self, size_t place, uint64_t time) {
    open_hold ended = self->holds.items[place];
    mark_hold(self, 'e', &ended, time);
    self->holds.items[place] = ARRAY_LAST(&self->holds);
    self->holds.count--;
    map_put(&self->places, hash_of(self->holds.items[place].id))->number = place;
    map_remove(&self->places, hash_of(ended.id));
    free(ended.name);
    free(ended.id);
}

/* Holds need not nest, so each lock has a track of its own. Taking a lock that the thread holds
 * already is an upgrade: it ends the shared hold, since only one unlock will follow. */
static void add_hold(chrome_writer *self, const image *memory, const event *next) {
    bool releases = next->kind == EV_UNLOCK;
    char *id = format_string("%" PRId64 ".%s/%" PRIu32, next->node, next->field, next->thread);
    if (map_find(&self->places, hash_of(id)))
        end_hold(self, map_find(&self->places, hash_of(id))->number, self->now + releases);
    if (releases) {
        free(id);
        return;
    }
    text name = {0};
    text_add_string(&name, "lock ");
    word_location(&name, memory, next->node, next->field);
    map_put(&self->places, hash_of(id))->number = self->holds.count;
    ARRAY_PUSH(&self->holds, (open_hold){id, text_release(&name), next->thread});
    mark_hold(self, 'b', &ARRAY_LAST(&self->holds), self->now);
}

static void add_event(chrome_writer *self, const image *memory, const event *next) {
    event_kind kind = next->kind;
    bool ends = kind == EV_RETURN || kind == EV_END_PARSE || kind == EV_END_MODIFY;
    text_clear(&self->words);
    (ends || kind == EV_INVOKE ? word_event_detail : word_event)(&self->words, memory, next);
    const char *words = text_string(&self->words);
    if (ends)
        end_slices(self, next->thread, kind != EV_RETURN, words);
    else if (kind == EV_BEGIN_PARSE || kind == EV_BEGIN_MODIFY)
        add_slice(self, 'B', kind == EV_BEGIN_PARSE ? "parse" : "modify", next);
    else if (kind != EV_OTHER)
        add_slice(self, kind == EV_INVOKE ? 'B' : 'X', words, next);
    if (kind == EV_LOCK || kind == EV_UNLOCK || (kind == EV_TRYLOCK && next->ok))
        add_hold(self, memory, next);
}

static void flush(chrome_writer *self) {
    output_write(self->file, self->pending.bytes, self->pending.length);
    text_clear(&self->pending);
}

void chrome_take(chrome_writer *self, const image *memory, const event *next) {
    add_event(self, memory, next);
    self->now++;
    if (self->pending.length >= FLUSH_AT)
        flush(self);
}

static void mark_violation(chrome_writer *self, property_id id, const witness *shown) {
    start_record(self, 'i', 0, shown->event);
    text_add(&self->pending, ",\"s\":\"g\",\"name\":\"%s violated\"", property_of(id)->name);
    add_member(self, "cat", "violation");
    end_record(self, "why", shown->text);
}

/* Frees all but the file. */
static output *take_file(chrome_writer *self) {
    output *file = self->file;
    text_free(&self->pending);
    text_free(&self->words);
    map_free(&self->depths);
    ARRAY_EACH(held, &self->holds) {
        free(held->id);
        free(held->name);
    }
    ARRAY_FREE(&self->holds);
    map_free(&self->places);
    free(self);
    return file;
}

bool chrome_close(chrome_writer *self, const algorithm_report *verdicts, problem *why) {
    map threads = map_copy(&self->depths);
    MAP_EACH(each, &threads)
        end_slices(self, (uint32_t)each->key, 0, "pending");
    map_free(&threads);
    while (self->holds.count)
        end_hold(self, self->holds.count - 1, self->now + 1);
    PROPERTY_EACH(id, verdicts->checked)
        if (verdicts->findings[id].verdict == VIOLATED)
            mark_violation(self, id, &verdicts->findings[id].witness);
    text_add_string(&self->pending, "\n]}\n");
    flush(self);
    return output_close(take_file(self), why);
}

void chrome_discard(chrome_writer *self) {
    output_discard(take_file(self));
}
