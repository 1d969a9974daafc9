#include "traces/json_stream.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

enum { MAX_QUOTE = 48 };

/* cJSON has one allocator for the whole process, so ours asks which thread is calling, and why. */
static _Thread_local arena *parsing_into;

static void *json_allocate(size_t size) {
    return parsing_into ? arena_take(parsing_into, size) : reallocate(NULL, size, 1);
}

static void json_release(void *block) {
    if (!parsing_into)
        free(block);
}

__attribute__((constructor)) static void install_allocator(void) {
    cJSON_InitHooks(&(cJSON_Hooks){json_allocate, json_release});
}

typedef struct {
    size_t value, token;
} restore_position;

static void restore(json_stream *self, cJSON *item, const lossy_token *token) {
    char *spelling = arena_copy(&self->pool, self->start + token->offset, token->length + 1);
    spelling[token->length] = '\0';
    if (token->is_name) {
        item->string = spelling;
    } else {
        item->type = cJSON_Raw;
        item->valuestring = spelling;
    }
}

/* Visits values in the order in which the outline counted them. */
static void restore_all(json_stream *self, cJSON *item, restore_position *done) {
    const lossy_token *lossy = self->outline.lossy.items;
    for (; item && done->token < self->outline.lossy.count; item = item->next) {
        while (done->token < self->outline.lossy.count && lossy[done->token].value == done->value)
            restore(self, item, &lossy[done->token++]);
        done->value++;
        restore_all(self, item->child, done);
    }
}

bool json_skip(json_stream *self) {
    if (scanner_peek(self->in) == SCAN_FAILED)
        return false;
    self->start = scanner_scan(self->in, scan_json_value, &self->outline, &self->length);
    return self->start != NULL;
}

static bool take_flat_object(json_stream *self) {
    self->start = self->in->window.bytes + self->in->position;
    self->length = parse_flat_object(self->start, &self->flat);
    self->in->position += self->length;
    self->outline.values = FLAT_MEMBERS + FLAT_ITEMS;
    return self->length > 0;
}

const cJSON *json_take(json_stream *self) {
    if (scanner_peek(self->in) == SCAN_FAILED)
        return NULL;
    if (take_flat_object(self))
        return &self->flat.object;
    if (!json_skip(self))
        return NULL;
    arena_reset(&self->pool);
    parsing_into = &self->pool;
    cJSON *value = cJSON_ParseWithLength(self->start, self->length);
    parsing_into = NULL;
    if (!value) {
        self->in->failed_at.line = scanner_line(self->in, self->start);
        problem_set(&self->in->cause, "cJSON cannot parse this value");
    }
    restore_position done = {0};
    restore_all(self, value, &done);
    assert(!value || done.token == self->outline.lossy.count);
    return value;
}

json_step json_step_to(json_stream *self, uint64_t index, char closer) {
    if (index == 0)
        self->in->position++;
    int next = scanner_peek(self->in);
    if (next == SCAN_FAILED)
        return JSON_FAILED;
    if (next != closer && next != ',' && index > 0) {
        scanner_expected(self->in, closer == '}' ? "',' or '}'" : "',' or ']'");
        return JSON_FAILED;
    }
    self->in->position += next == closer || index > 0;
    return next == closer ? JSON_CLOSED : JSON_ITEM;
}

void json_stream_free(json_stream *self) {
    ARRAY_FREE(&self->outline.lossy);
    arena_free(&self->pool);
}

static void quote(json_description *said, const char *before, const char *string,
                  const char *after) {
    size_t length = strnlen(string, MAX_QUOTE);
    while (length && (string[length] & 0xc0) == 0x80)
        length--;
    snprintf(said->words, sizeof said->words, "%s%.*s%s%s", before, (int)length, string,
             string[length] ? "..." : "", after);
}

json_description describe_json(const cJSON *value) {
    json_description said = {0};
    if (cJSON_IsString(value))
        quote(&said, "the string \"", value->valuestring, "\"");
    else if (cJSON_IsRaw(value))
        quote(&said, "", value->valuestring, "");
    else if (cJSON_IsNumber(value))
        snprintf(said.words, sizeof said.words, "%lld", (long long)value->valuedouble);
    else if (cJSON_IsBool(value))
        quote(&said, "", cJSON_IsTrue(value) ? "true" : "false", "");
    else if (cJSON_IsNull(value))
        quote(&said, "", "null", "");
    else
        quote(&said, "", cJSON_IsArray(value) ? "an array" : "an object", "");
    return said;
}
