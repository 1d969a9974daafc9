#include "traces/header.h"

#include <string.h>
#include <strings.h>

#include "traces/limits.h"
#include "traces/members.h"
#include "traces/reader.h"

static size_t length_without(const char *name, size_t length, const char *extension) {
    size_t cut = strlen(extension);
    bool ends_so = length > cut && strncasecmp(name + length - cut, extension, cut) == 0;
    return ends_so ? length - cut : length;
}

header_draft header_draft_new(const char *path) {
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : trace_file_name(path);
    size_t length = length_without(name, strlen(name), ".gz");
    length = length_without(name, length_without(name, length, ".json"), ".jsonl");
    length = length_without(name, length, ".edn");
    return (header_draft){.header.algorithm = intern_bytes(name, length)};
}

static bool is_new(map *names, const char *name, problem *why) {
    return map_put(names, hash_bytes(name, strlen(name)))->number++ == 0 ||
           FAIL(why, "\"%.100s\" appears twice", name);
}

bool header_draft_name(header_draft *self, const char *name, problem *why) {
    return is_new(&self->names, name, why);
}

bool header_draft_count(header_draft *self, const json_splitter *from, problem *why) {
    self->bytes += from->length;
    self->values += from->survey.values;
    return (self->bytes <= MAX_BYTES && self->values <= MAX_VALUES) ||
           FAIL(why, "the header passes the limit of %d MiB, or of %d values", MAX_BYTES / MEBIBYTE,
                MAX_VALUES);
}

static bool set_format(header_draft *self, const cJSON *value, problem *why) {
    self->has_format = cJSON_IsString(value) && strcmp(value->valuestring, TRACE_FORMAT) == 0;
    return self->has_format || FAIL(why, "not a trace: \"format\" is %s, not \"" TRACE_FORMAT "\"",
                                    describe_json(value).words);
}

static bool set_version(header_draft *self, const cJSON *value, problem *why) {
    if (cJSON_IsNumber(value) && value->valuedouble > TRACE_VERSION)
        return FAIL(
            why, "this trace has version %s, and this program reads version %d: get a newer cset",
            describe_json(value).words, TRACE_VERSION);
    self->has_version = cJSON_IsNumber(value) && value->valuedouble >= 1;
    return self->has_version || mistyped(value, "version", "the integer 1", why);
}

static bool set_algorithm(header_draft *self, const cJSON *value, problem *why) {
    event_decoder decoder = {0};
    bool decoded = decode_name(&decoder, value, "algorithm", &self->header.algorithm, why);
    event_decoder_free(&decoder);
    return decoded;
}

static bool set_structure(header_draft *self, const cJSON *value, problem *why) {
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

static bool keep_member(header_draft *self, const char *name, const cJSON *value, problem *why) {
    if (!has_distinct_names(value, why))
        return FAIL(why, "%s in \"%.100s\"", why->message, name);
    if (!self->header.more)
        self->header.more = cJSON_CreateObject();
    return cJSON_AddItemToObject(self->header.more, name, cJSON_Duplicate(value, true));
}

bool header_draft_add(header_draft *self, const char *name, const cJSON *value, problem *why) {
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
    if (strcmp(name, "initial") == 0)
        return decode_keys(value, name, &self->header.initial, why);
    return keep_member(self, name, value, why);
}

bool header_draft_check(const header_draft *self, problem *why) {
    if (!self->has_format)
        return FAIL(why, "not a trace: \"format\": \"" TRACE_FORMAT "\" is missing");
    return self->has_version || FAIL(why, "\"version\" is missing");
}

void header_draft_free(header_draft *self) {
    trace_header_free(&self->header);
    map_free(&self->names);
}
