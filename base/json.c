#include "base/json.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/characters.h"
#include "base/output.h"

static void add_string(text *to, const char *string) {
    text_add_string(to, "\"");
    while (*string) {
        character next = character_at(string);
        if (next.code == '"' || next.code == '\\' || next.code == '\n')
            text_add(to, "\\%c", next.code == '\n' ? 'n' : *string);
        else if (is_printable(next))
            text_add_bytes(to, string, next.length);
        else
            text_add(to, "\\u%04x", next.valid ? (unsigned)next.code : 0xfffdU);
        string += next.length;
    }
    text_add_string(to, "\"");
}

static void add_number(text *to, double number) {
    if (!isfinite(number)) {
        text_add_string(to, "null");
        return;
    }
    char digits[32];
    bool whole = fabs(number) < 0x1p63 && number == floor(number);
    snprintf(digits, sizeof digits, whole ? "%.0f" : "%.15g", number);
    char *comma = strchr(digits, ',');
    if (comma)
        *comma = '.';
    text_add_string(to, digits);
}

/* A few plain values read best on one line. */
static bool is_flat(const cJSON *container) {
    for (const cJSON *item = container->child; item; item = item->next)
        if (item->child)
            return false;
    return true;
}

static void add_value(text *to, const cJSON *value, int indent);

// NOLINTNEXTLINE(misc-no-recursion): as deep as the document, which cJSON limits
static void add_container(text *to, const cJSON *container, int indent) {
    bool object = cJSON_IsObject(container);
    bool flat = is_flat(container);
    text_add_string(to, object ? "{" : "[");
    for (const cJSON *item = container->child; item; item = item->next) {
        if (!flat)
            text_add(to, "\n%*s", indent + 2, "");
        if (object) {
            add_string(to, item->string);
            text_add_string(to, ": ");
        }
        add_value(to, item, indent + 2);
        if (item->next)
            text_add_string(to, flat ? ", " : ",");
    }
    if (!flat)
        text_add(to, "\n%*s", indent, "");
    text_add_string(to, object ? "}" : "]");
}

// NOLINTNEXTLINE(misc-no-recursion)
static void add_value(text *to, const cJSON *value, int indent) {
    if (cJSON_IsObject(value) || cJSON_IsArray(value))
        add_container(to, value, indent);
    else if (cJSON_IsString(value))
        add_string(to, value->valuestring);
    else if (cJSON_IsNumber(value))
        add_number(to, value->valuedouble);
    else if (cJSON_IsRaw(value))
        text_add_string(to, value->valuestring);
    else
        text_add_string(to, cJSON_IsTrue(value) ? "true" : cJSON_IsFalse(value) ? "false" : "null");
}

void text_add_json(text *to, const cJSON *value) {
    add_value(to, value, 0);
    text_add_string(to, "\n");
}

bool json_write_file(const char *path, cJSON *document, problem *why) {
    text contents = {0};
    if (path)
        text_add_json(&contents, document);
    cJSON_Delete(document);
    bool written = !path || write_file(path, text_string(&contents), contents.length, why);
    text_free(&contents);
    return written;
}

void json_add_count(cJSON *object, const char *name, uint64_t count) {
    cJSON_AddNumberToObject(object, name, (double)count);
}

void json_add_string(cJSON *object, const char *name, const char *string) {
    if (string)
        cJSON_AddStringToObject(object, name, string);
}

cJSON *json_append_object(cJSON *array) {
    cJSON *object = cJSON_CreateObject();
    cJSON_AddItemToArray(array, object);
    return object;
}

void json_append_string(cJSON *array, const char *string) {
    cJSON_AddItemToArray(array, cJSON_CreateString(string));
}

const cJSON *json_member(const cJSON *object, const char *name) {
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

symbol json_symbol(const cJSON *object, const char *name) {
    const char *string = cJSON_GetStringValue(json_member(object, name));
    return string ? intern(string) : NULL;
}

bool json_count(const cJSON *object, const char *name, uint64_t *count) {
    const cJSON *number = json_member(object, name);
    if (!cJSON_IsNumber(number) || number->valuedouble < 0 || number->valuedouble >= 0x1p64)
        return false;
    *count = (uint64_t)number->valuedouble;
    return (double)*count == number->valuedouble;
}
