#include "traces/jepsen_entry.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "traces/edn.h"
#include "traces/limits.h"

enum { PROCESS, TYPE, F, VALUE, TIME, INDEX, RESULT, ENTRY_MEMBERS };
static const char *const member_names[] = {"process", "type",  "f",     "value",
                                           "time",    "index", "result"};
static const char *const type_names[] = {"invoke", "ok", "fail", "info"};

static const jepsen_function functions[] = {
    {"add", OP_INSERT, NOT_OF_QUEUE},       {"insert", OP_INSERT, NOT_OF_QUEUE},
    {"remove", OP_DELETE, NOT_OF_QUEUE},    {"delete", OP_DELETE, NOT_OF_QUEUE},
    {"search", OP_SEARCH, NOT_OF_QUEUE},    {"contains", OP_SEARCH, NOT_OF_QUEUE},
    {"contains?", OP_SEARCH, NOT_OF_QUEUE}, {"read", OP_OTHER, NOT_OF_QUEUE},
    {"broadcast", OP_INSERT, NOT_OF_QUEUE}, {"enqueue", OP_INSERT, QUEUE_ENQUEUE},
    {"dequeue", OP_OTHER, QUEUE_DEQUEUE},   {"drain", OP_OTHER, QUEUE_DRAIN},
};

typedef struct {
    const cJSON *members[ENTRY_MEMBERS + 1]; /* the last is any other one */
    entry_type type;
    const jepsen_function *function;
} entry_members;

/* Some converters keep a keyword's colon in JSON. */
static const char *without_colon(const char *name) {
    return name + (*name == ':');
}

static const char *word_of(const cJSON *item) {
    return item->type == cJSON_String ? without_colon(item->valuestring) : "";
}

static const jepsen_function *function_named(const char *name) {
    for (size_t i = 0; i < COUNT_OF(functions); i++)
        if (*name == *functions[i].name && strcmp(name, functions[i].name) == 0)
            return &functions[i];
    return NULL;
}

/* Most of a history's bytes are these names, so each is compared with just one. */
static size_t member_named(const char *name) {
    static const uint8_t by_initial[UINT8_MAX + 1] = {
        ['t'] = TYPE, ['f'] = F, ['v'] = VALUE, ['i'] = INDEX, ['r'] = RESULT};
    size_t member = name[0] == 't' && name[1] == 'i' ? TIME : by_initial[(uint8_t)*name];
    return strcmp(name, member_names[member]) == 0 ? member : ENTRY_MEMBERS;
}

static bool find_members(const cJSON *object, entry_members *found, problem *why) {
    static const cJSON nil = {.type = cJSON_NULL};
    if (object->type != cJSON_Object)
        return FAIL(why, "an entry of a history must be a map, not %s",
                    describe_json(object).words);
    for (const cJSON *item = object->child; item; item = item->next) {
        size_t member = member_named(without_colon(item->string));
        if (found->members[member] && member < ENTRY_MEMBERS)
            return FAIL(why, "\"%s\" appears twice", member_names[member]);
        found->members[member] = item;
    }
    for (size_t member = 0; member < ENTRY_MEMBERS; member++) {
        if (!found->members[member] && member < VALUE)
            return FAIL(why, "\"%s\" is missing, which each entry of a Jepsen history has",
                        member_names[member]);
        found->members[member] = found->members[member] ? found->members[member] : &nil;
    }
    found->type = position_of_name(word_of(found->members[TYPE]), type_names, COUNT_OF(type_names));
    found->function = function_named(word_of(found->members[F]));
    return true;
}

/* To Jepsen every process that is no integer is a nemesis. One that invokes a set's operation is
 * more likely a client with a mistyped name, and skipping it could hide a violation. */
static bool is_nemesis(const entry_members *found) {
    const cJSON *process = found->members[PROCESS];
    if (process->type == cJSON_Number && process->valuedouble >= 0)
        return false;
    return strcmp(word_of(process), "nemesis") == 0 || !found->function ||
           found->type == ENTRY_INFO;
}

static bool check_client(const entry_members *found, problem *why) {
    const cJSON *process = found->members[PROCESS];
    if (process->type != cJSON_Number || process->valuedouble < 0)
        return mistyped(process, "process", "an integer from 0, or nemesis", why);
    if (process->valuedouble >= LARGEST_THREAD)
        return FAIL(why, "process %s is past the limit of %d", describe_json(process).words,
                    LARGEST_THREAD - 1);
    if (found->type == COUNT_OF(type_names))
        return mistyped(found->members[TYPE], "type", "invoke, ok, fail or info", why);
    return found->function ||
           mistyped(found->members[F], "f",
                    "a set's add, insert, broadcast, remove, delete, contains, search or read, "
                    "or a queue's enqueue, dequeue or drain",
                    why);
}

/* ---- Elements */

/* Such as a random 64-bit id. */
static bool spell_large_integer(text *to, const char *token) {
    const char *digits = token + (*token == '-' || *token == '+');
    size_t length = strspn(digits, "0123456789");
    if (!length || *digits == '0' || digits[length + (digits[length] == 'N')])
        return false;
    text_add(to, "%s%.*s", *token == '-' ? "-" : "", (int)length, digits);
    return true;
}

/* Equal elements are spelled alike, and no others. */
static bool spell(text *to, const cJSON *item) {
    text_clear(to);
    if (item->type == cJSON_Raw)
        return spell_large_integer(to, item->valuestring);
    if (item->type != cJSON_String || item->valueint == EDN_OTHER_TAG)
        return false;
    if (item->valueint == EDN_KEYWORD) {
        text_add(to, ":%s", item->valuestring);
        return true;
    }
    text_add(to, "%s\"%s\"", item->valueint == EDN_UUID ? "#uuid " : "", item->valuestring);
    for (size_t i = 0; item->valueint == EDN_UUID && i < to->length; i++)
        to->bytes[i] = (char)tolower((unsigned char)to->bytes[i]);
    return true;
}

/* A name whose hash is taken tries the next. */
static int64_t number_of_name(jepsen_parser *self, const text *name) {
    for (uint64_t hash = hash_bytes(name->bytes, name->length);; hash++) {
        map_entry *slot = map_put(&self->place_of_name, hash);
        if (!slot->number) {
            ARRAY_PUSH(&self->names, copy_string(name->bytes));
            self->name_bytes += name->length;
            slot->number = self->names.count;
        }
        if (strcmp(self->names.items[slot->number - 1], name->bytes) == 0)
            return LARGEST_INTEGER + (int64_t)slot->number;
    }
}

static bool parse_element(jepsen_parser *self, const cJSON *item, int64_t *element, problem *why) {
    if (item->type == cJSON_Number) {
        *element = (int64_t)item->valuedouble;
        return true;
    }
    if (!spell(&self->spelling, item))
        return FAIL(why, "an element must be an integer, a string, a keyword or a UUID, not %s",
                    item->type == cJSON_String ? "a value with another tag"
                                               : describe_json(item).words);
    *element = number_of_name(self, &self->spelling);
    return true;
}

const char *spell_element(jepsen_parser *self, int64_t element) {
    if (element > LARGEST_INTEGER)
        return self->names.items[element - LARGEST_INTEGER - 1];
    text_clear(&self->spelling);
    text_add(&self->spelling, "%" PRId64, element);
    return self->spelling.bytes;
}

/* ---- Values */

static bool is_answer(const cJSON *item) {
    return item->type == cJSON_True || item->type == cJSON_False;
}

/* NULL unless the value is a pair. */
static const cJSON *second_of(const cJSON *value) {
    const cJSON *second = value->type == cJSON_Array && value->child ? value->child->next : NULL;
    return second && !second->next ? second : NULL;
}

static bool is_answer_or_nil(const cJSON *item) {
    return item && (is_answer(item) || item->type == cJSON_NULL);
}

/* The value is a key, an answer or [key answer], and [set …] may be around it. [set answer] looks
 * like [key answer], which only the invoke can tell apart. */
static bool parse_keyed_value(jepsen_parser *self, const cJSON *value, const cJSON *result,
                              jepsen_entry *entry, problem *why) {
    if (second_of(value) && !is_answer_or_nil(second_of(value))) {
        if (!parse_element(self, value->child, &entry->set, why))
            return false;
        value = second_of(value);
    }
    bool has_both = is_answer_or_nil(second_of(value));
    const cJSON *answer = has_both ? second_of(value) : value;
    answer = is_answer(answer) ? answer : result;
    entry->has_answer = is_answer(answer);
    entry->answer = answer->type == cJSON_True;
    return is_answer_or_nil(value) ||
           parse_element(self, has_both ? value->child : value, &entry->element, why);
}

static bool add_seen(jepsen_parser *self, const cJSON *item, jepsen_entry *entry, problem *why) {
    if (!entry->seen_count++)
        entry->first_seen = (uint32_t)self->seen.count;
    ARRAY_PUSH(&self->seen, 0);
    return parse_element(self, item, &ARRAY_LAST(&self->seen), why);
}

/* A dequeue or a drain that gives nil has found the queue empty. */
static bool parse_queue_value(jepsen_parser *self, const cJSON *value, jepsen_entry *entry,
                              problem *why) {
    queue_function function = entry->function->of_queue;
    bool is_drained = function == QUEUE_DRAIN && entry->type == ENTRY_OK;
    if (second_of(value) && !is_drained)
        return FAIL(why, "this %s has a pair, as for independent queues; split them into files",
                    entry->function->name);
    if (value->type == cJSON_NULL || (function != QUEUE_ENQUEUE && entry->type == ENTRY_INVOKE))
        return true;
    if (function == QUEUE_ENQUEUE)
        return parse_element(self, value, &entry->element, why);
    if (function == QUEUE_DEQUEUE)
        return add_seen(self, value, entry, why);
    if (value->type != cJSON_Array)
        return FAIL(why, "this drain gives %s, not a collection", describe_json(value).words);
    if (value->valueint == EDN_SET && value->child && value->child->next)
        return FAIL(why, "this drain gives a set, which hides the order of its values");
    for (const cJSON *item = value->child; item; item = item->next)
        if (!add_seen(self, item, entry, why))
            return false;
    return true;
}

/* In Clojure an empty collection often becomes nil. Two elements may be [set number] instead,
 * so the first is kept as the entry's element, for the pairing to look at. */
static bool parse_read_value(jepsen_parser *self, const cJSON *value, jepsen_entry *entry,
                             problem *why) {
    const cJSON *second = second_of(value);
    if (second && (second->type == cJSON_NULL || second->type == cJSON_Array) &&
        value->child->type != cJSON_Array) {
        if (!parse_element(self, value->child, &entry->set, why))
            return false;
        value = second;
    }
    if (entry->type == ENTRY_INVOKE || value->type == cJSON_NULL)
        return true;
    if (value->type != cJSON_Array)
        return FAIL(why, "this is no set's history: this read gives %s, not a collection%s",
                    describe_json(value).words,
                    value->type == cJSON_Number ? "; is it a counter's or a register's?" : "");
    if (second && second->type == cJSON_Number &&
        !parse_element(self, value->child, &entry->element, why))
        return false;
    for (const cJSON *item = value->child; item; item = item->next)
        if (!add_seen(self, item, entry, why))
            return false;
    key_list seen = elements_seen(self, entry);
    sort_keys(&seen);
    entry->repeats_an_element = seen.count < entry->seen_count;
    entry->seen_count = (uint32_t)seen.count;
    return true;
}

/* JSON often has a long number as a string. */
static bool parse_number(const cJSON *item, long double *number) {
    if (item->type == cJSON_Number) {
        *number = item->valuedouble;
        return true;
    }
    if (item->type != cJSON_Raw && item->type != cJSON_String)
        return false;
    char *end = NULL;
    long double parsed = strtold(item->valuestring, &end);
    if (end == item->valuestring || !isfinite(parsed) || end[*end == 'N' || *end == 'M'])
        return false;
    *number = parsed;
    return true;
}

/* A time that is no number, such as a date, counts as none. Jepsen's own index for none is -1. */
static void parse_stamps(const entry_members *found, jepsen_entry *entry) {
    const cJSON *index = found->members[INDEX];
    long double spelled = -1;
    if (index->type != cJSON_Number)
        parse_number(index, &spelled);
    double number = index->type == cJSON_Number ? index->valuedouble : (double)spelled;
    entry->has_index = number >= 0 && number <= (double)LARGEST_INTEGER;
    entry->index = entry->has_index ? (int64_t)number : 0;
    entry->has_time = parse_number(found->members[TIME], &entry->time);
    entry->has_odd_time = !entry->has_time && found->members[TIME]->type != cJSON_NULL;
}

bool parse_jepsen_entry(jepsen_parser *self, const cJSON *object, jepsen_entry *entry,
                        problem *why) {
    entry_members found = {0};
    *entry = (jepsen_entry){.set = NO_ELEMENT, .element = NO_ELEMENT, .type = ENTRY_NEMESIS};
    if (!find_members(object, &found, why))
        return false;
    parse_stamps(&found, entry);
    if (is_nemesis(&found))
        return true;
    if (!check_client(&found, why))
        return false;
    entry->type = (uint8_t)found.type;
    entry->function = found.function;
    entry->process = (uint32_t)found.members[PROCESS]->valuedouble;
    if (found.type == ENTRY_FAIL || found.type == ENTRY_INFO)
        return true;
    if (found.function->of_queue)
        return parse_queue_value(self, found.members[VALUE], entry, why);
    if (found.function->op == OP_OTHER)
        return parse_read_value(self, found.members[VALUE], entry, why);
    return parse_keyed_value(self, found.members[VALUE], found.members[RESULT], entry, why);
}

void jepsen_parser_free(jepsen_parser *self) {
    ARRAY_FREE(&self->seen);
    word_list_free(&self->names);
    map_free(&self->place_of_name);
    text_free(&self->spelling);
}
