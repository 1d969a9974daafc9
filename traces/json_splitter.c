#include "traces/json_splitter.h"

#include <stdio.h>
#include <string.h>

enum { LONGEST_QUOTE = 48 };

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
    size_t value, doubt;
} mending_progress;

static void mend(json_splitter *self, cJSON *item, const doubtful_token *token) {
    char *spelling = arena_copy(&self->pool, self->start + token->offset, token->length + 1);
    spelling[token->length] = '\0';
    if (token->is_name) {
        item->string = spelling;
    } else {
        item->type = cJSON_Raw;
        item->valuestring = spelling;
    }
}

/* Visits values in the order in which the survey counted them. */
static void mend_all(json_splitter *self, cJSON *item, mending_progress *done) {
    const doubtful_token *doubts = self->survey.doubts.items;
    for (; item && done->doubt < self->survey.doubts.count; item = item->next) {
        while (done->doubt < self->survey.doubts.count && doubts[done->doubt].value == done->value)
            mend(self, item, &doubts[done->doubt++]);
        done->value++;
        mend_all(self, item->child, done);
    }
}

bool json_skip(json_splitter *self) {
    if (scanner_peek(self->in) == SCAN_FAILED)
        return false;
    self->start = scanner_scan(self->in, scan_json_value, &self->survey, &self->length);
    return self->start != NULL;
}

static bool take_flat_object(json_splitter *self) {
    self->start = self->in->window.bytes + self->in->position;
    self->length = parse_flat_object(self->start, &self->flat);
    self->in->position += self->length;
    self->survey.values = FLAT_MEMBERS + FLAT_ITEMS;
    return self->length > 0;
}

const cJSON *json_take(json_splitter *self) {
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
    mend_all(self, value, &(mending_progress){0});
    return value;
}

json_step json_step_to(json_splitter *self, uint64_t index, char closer) {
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

void json_splitter_free(json_splitter *self) {
    ARRAY_FREE(&self->survey.doubts);
    arena_free(&self->pool);
}

static void quote(json_description *said, const char *before, const char *string,
                  const char *after) {
    size_t length = strnlen(string, LONGEST_QUOTE);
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
