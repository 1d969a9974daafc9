#include "traces/jepsen.h"

#include <inttypes.h>
#include <string.h>

#include "traces/limits.h"

enum { PROCESS, TYPE, F, VALUE, RESULT, ENTRY_MEMBERS };
static const char *const member_names[] = {"process", "type", "f", "value", "result"};

typedef enum { INVOKE, OK, FAILED, INFO, ENTRY_TYPES } entry_type;
static const char *const type_names[] = {"invoke", "ok", "fail", "info"};

typedef struct {
    const char *name;
    op_kind op;
} jepsen_function;

static const jepsen_function functions[] = {
    {"add", OP_INSERT},      {"insert", OP_INSERT},    {"remove", OP_DELETE}, {"delete", OP_DELETE},
    {"contains", OP_SEARCH}, {"contains?", OP_SEARCH}, {"search", OP_SEARCH}, {"read", OP_OTHER},
};

typedef struct {
    const cJSON *members[ENTRY_MEMBERS + 1]; /* the last is any other one */
    entry_type type;
    const jepsen_function *function;
} jepsen_entry;

/* An open call is one number: its key, above the place of its function counted from 1. */
enum { FUNCTION_BITS = 4 };
_Static_assert(COUNT_OF(functions) < 1 << FUNCTION_BITS, "each has a place");

static const jepsen_function *function_of(uint64_t call) {
    return &functions[call % (1 << FUNCTION_BITS) - 1];
}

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

static bool find_members(const cJSON *object, jepsen_entry *found, problem *why) {
    static const cJSON nil = {.type = cJSON_NULL};
    if (object->type != cJSON_Object)
        return FAIL(why, "an entry of a history must be a map, not %s",
                    describe_json(object).words);
    for (const cJSON *item = object->child; item; item = item->next) {
        size_t member = position_of_name(without_colon(item->string), member_names, ENTRY_MEMBERS);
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
    found->type = position_of_name(word_of(found->members[TYPE]), type_names, ENTRY_TYPES);
    found->function = function_named(word_of(found->members[F]));
    return true;
}

/* To Jepsen every process that is no integer is a nemesis. One that invokes a set's operation is
 * more likely a client with a mistyped name, and skipping it could hide a violation. */
static bool is_nemesis(const jepsen_entry *found) {
    const cJSON *process = found->members[PROCESS];
    if (process->type == cJSON_Number && process->valuedouble >= 0)
        return false;
    return strcmp(word_of(process), "nemesis") == 0 || !found->function || found->type == INFO;
}

static bool check_client(const jepsen_entry *found, problem *why) {
    const cJSON *process = found->members[PROCESS];
    if (process->type != cJSON_Number || process->valuedouble < 0)
        return mistyped(process, "process", "an integer from 0, or nemesis", why);
    if (process->valuedouble >= LARGEST_THREAD)
        return FAIL(why, "process %s is past the limit of %d", describe_json(process).words,
                    LARGEST_THREAD - 1);
    if (found->type == ENTRY_TYPES)
        return mistyped(found->members[TYPE], "type", "invoke, ok, fail or info", why);
    return found->function ||
           mistyped(found->members[F], "f",
                    "a set's add, insert, remove, delete, contains, search or read", why);
}

/* A value is a key, an answer, or both as [key answer]. */
typedef struct {
    const cJSON *key, *answer; /* NULL if it has none */
} value_parts;

static bool is_answer(const cJSON *item) {
    return item->type == cJSON_True || item->type == cJSON_False;
}

static bool split_value(const cJSON *value, value_parts *parts, problem *why) {
    const cJSON *first = value->type == cJSON_Array ? value->child : NULL;
    const cJSON *second = first ? first->next : NULL;
    bool is_pair = second && !second->next;
    if (is_pair && !is_answer(second) && second->type != cJSON_NULL)
        return FAIL(why, "\"value\" is a pair whose second part is no answer; if this test has "
                         "independent sets, audit the history of each");
    const cJSON *key = is_pair ? first : value;
    const cJSON *answer = is_pair ? second : value;
    *parts =
        (value_parts){key->type == cJSON_Number ? key : NULL, is_answer(answer) ? answer : NULL};
    return parts->key || (!is_pair && (parts->answer || value->type == cJSON_NULL)) ||
           FAIL(why, "the key in \"value\" must be " AN_INTEGER ", not %s",
                describe_json(key).words);
}

static bool decode_invoke(jepsen_decoder *self, const jepsen_entry *found, event *next,
                          problem *why) {
    next->kind = EV_INVOKE;
    next->op = found->function->op;
    if (!self->op_names[next->op])
        self->op_names[next->op] = intern(next->op == OP_OTHER ? READ_ALL : op_kind_name(next->op));
    next->op_name = self->op_names[next->op];
    if (next->op != OP_OTHER) {
        value_parts parts;
        if (!split_value(found->members[VALUE], &parts, why))
            return false;
        if (!parts.key)
            return FAIL(why, "this %s has no key in \"value\"", found->function->name);
        next->key = (trace_value){VALUE_INTEGER, .number = (int64_t)parts.key->valuedouble};
    }
    map_entry *slot = map_put(&self->open, next->thread);
    if (slot->number)
        return FAIL(why, "process %" PRIu32 " invokes %s before its %s has ended", next->thread - 1,
                    found->function->name, function_of(slot->number)->name);
    slot->number =
        (uint64_t)next->key.number << FUNCTION_BITS | (uint64_t)(found->function - functions + 1);
    return true;
}

/* In Clojure an empty collection often becomes nil. */
static bool decode_read(jepsen_decoder *self, const cJSON *value, event *next, problem *why) {
    next->value.kind = VALUE_KEYS;
    if (value->type == cJSON_NULL)
        return true;
    if (!decode_keys(value, "value", &self->keys, why))
        return false;
    next->keys = self->keys.items;
    next->key_count = self->keys.count;
    self->repeats_a_key = (size_t)cJSON_GetArraySize(value) > self->keys.count;
    return true;
}

static bool decode_answer(const jepsen_entry *found, int64_t key, event *next, problem *why) {
    value_parts parts;
    if (!split_value(found->members[VALUE], &parts, why))
        return false;
    if (parts.key && (int64_t)parts.key->valuedouble != key)
        return FAIL(why, "this %s was invoked on %" PRId64 ", and ends on %s",
                    found->function->name, key, describe_json(parts.key).words);
    if (!parts.answer && is_answer(found->members[RESULT]))
        parts.answer = found->members[RESULT];
    next->value.kind = parts.answer ? VALUE_BOOLEAN : VALUE_NULL;
    next->value.number = parts.answer && parts.answer->type == cJSON_True;
    return parts.answer || found->function->op != OP_SEARCH ||
           FAIL(why, "this %s has no answer: \"value\" must be true, false or [key answer]",
                found->function->name);
}

static bool decode_end(jepsen_decoder *self, const jepsen_entry *found, event *next, problem *why) {
    map_entry *slot = map_find(&self->open, next->thread);
    if (!slot)
        return FAIL(why, "process %" PRIu32 " ends a call of %s that it did not invoke",
                    next->thread - 1, found->function->name);
    const jepsen_function *invoked = function_of(slot->number);
    int64_t key = (int64_t)slot->number >> FUNCTION_BITS;
    map_remove(&self->open, next->thread);
    if (invoked->op != found->function->op)
        return FAIL(why, "process %" PRIu32 " invoked %s, and ends %s", next->thread - 1,
                    invoked->name, found->function->name);
    next->kind = EV_RETURN;
    next->value.kind = found->type == FAILED ? VALUE_FAILED : VALUE_UNKNOWN;
    if (found->type != OK)
        return true;
    return invoked->op == OP_OTHER ? decode_read(self, found->members[VALUE], next, why)
                                   : decode_answer(found, key, next, why);
}

bool decode_jepsen_entry(jepsen_decoder *self, const cJSON *object, event *next, problem *why) {
    jepsen_entry found = {0};
    *next = (event){.kind = EV_OTHER};
    self->repeats_a_key = false;
    if (!find_members(object, &found, why))
        return false;
    if (is_nemesis(&found))
        return true;
    if (!check_client(&found, why))
        return false;
    next->thread = (uint32_t)found.members[PROCESS]->valuedouble + 1;
    return found.type == INVOKE ? decode_invoke(self, &found, next, why)
                                : decode_end(self, &found, next, why);
}

void jepsen_decoder_free(jepsen_decoder *self) {
    map_free(&self->open);
    ARRAY_FREE(&self->keys);
}
