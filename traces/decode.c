#include "traces/decode.h"

#include <errno.h>
#include <string.h>

#include "traces/limits.h"
#include "traces/members.h"

#define A_VALUE                                                                                    \
    AN_INTEGER ", true, false, null, \"-inf\", \"+inf\" or a reference such as \"@5\" or \"@5|1\""

bool mistyped(const cJSON *item, const char *member, const char *wanted, problem *why) {
    return FAIL(why, "\"%s\" must be %s, not %s", member, wanted, describe_json(item).words);
}

static bool refuse(const cJSON *item, const char *wanted, problem *why) {
    return mistyped(item, item->string, wanted, why);
}

bool decode_name(event_decoder *self, const cJSON *item, const char *member, symbol *name,
                 problem *why) {
    if (item->type != cJSON_String)
        return mistyped(item, member, "a string without \\u0000", why);
    size_t length = strlen(item->valuestring);
    if (length > LONGEST_NAME)
        return FAIL(why, "\"%s\" is longer than the limit of %d bytes", member, LONGEST_NAME);
    *name = intern_bytes(item->valuestring, length);
    size_t number = symbol_number(*name);
    if (number >= self->is_counted.count)
        ARRAY_RESIZE(&self->is_counted, number + 1);
    if (self->is_counted.items[number])
        return true;
    self->is_counted.items[number] = true;
    self->name_bytes += length;
    return (++self->names <= MAX_NAMES && self->name_bytes <= MAX_NAME_BYTES) ||
           FAIL(why, "the different names in this file pass the limit of %d, or of %d MiB",
                MAX_NAMES, MAX_NAME_BYTES / MEBIBYTE);
}

void event_decoder_free(event_decoder *self) {
    ARRAY_FREE(&self->keys);
    ARRAY_FREE(&self->is_counted);
}

/* JSON's numbers cannot be trusted with it, so it is a string of digits. */
static bool parse_large_integer(const char *string, int64_t *number) {
    enum { DECIMAL = 10 };
    char first = string[*string == '-'];
    if (!is_digit(first) || first == '0')
        return false;
    char *end = NULL;
    errno = 0;
    *number = strtoll(string, &end, DECIMAL);
    return !*end && !errno && (*number > LARGEST_INTEGER || *number < -LARGEST_INTEGER) &&
           *number != KEY_MINUS_INFINITY && *number != KEY_PLUS_INFINITY;
}

static bool parse_key(const cJSON *item, int64_t *key) {
    if (item->type != cJSON_Number)
        return item->type == cJSON_String && parse_large_integer(item->valuestring, key);
    *key = (int64_t)item->valuedouble;
    return true;
}

bool decode_keys(const cJSON *array, const char *member, key_list *keys, problem *why) {
    if (array->type != cJSON_Array)
        return mistyped(array, member, "an array of keys", why);
    keys->count = 0;
    for (const cJSON *item = array->child; item; item = item->next) {
        int64_t key = 0;
        if (!parse_key(item, &key))
            return FAIL(why, "each key in \"%s\" must be " AN_INTEGER ", not %s", member,
                        describe_json(item).words);
        ARRAY_PUSH(keys, key);
    }
    return true;
}

/* NULL unless there are digits, and they come to no more than `most`. */
static const char *after_digits(const char *at, int64_t most, int64_t *number) {
    if (!is_digit(*at))
        return NULL;
    for (*number = 0; is_digit(*at); at++) {
        *number = *number * 10 + (*at - '0');
        if (*number > most)
            return NULL;
    }
    return at;
}

static bool parse_reference(const char *at, trace_value *value) {
    bool negative = *at == '-';
    int64_t node = 0;
    int64_t tag = 0;
    at = after_digits(at + negative, LARGEST_INTEGER, &node);
    if (at && *at == '|')
        at = after_digits(at + 1, UINT32_MAX, &tag);
    *value = (trace_value){VALUE_REFERENCE, (uint32_t)tag, negative ? -node : node};
    return at && !*at;
}

/* VALUE_ABSENT if it is none. */
static trace_value string_value(const char *string) {
    trace_value value = {0};
    if (string[0] == '@')
        return parse_reference(string + 1, &value) ? value : (trace_value){0};
    if (parse_large_integer(string, &value.number))
        return (trace_value){VALUE_INTEGER, .number = value.number};
    if (strcmp(string, "-inf") == 0)
        return (trace_value){VALUE_INTEGER, .number = KEY_MINUS_INFINITY};
    if (strcmp(string, "+inf") == 0)
        return (trace_value){VALUE_INTEGER, .number = KEY_PLUS_INFINITY};
    return (trace_value){.kind = strcmp(string, "restart") == 0 ? VALUE_RESTART : VALUE_ABSENT};
}

static trace_value value_of(const cJSON *item) {
    if (item->type == cJSON_Number)
        return (trace_value){VALUE_INTEGER, .number = (int64_t)item->valuedouble};
    if (item->type == cJSON_String)
        return string_value(item->valuestring);
    if (item->type == cJSON_True || item->type == cJSON_False)
        return (trace_value){VALUE_BOOLEAN, .number = item->type == cJSON_True};
    return (trace_value){.kind = item->type == cJSON_NULL ? VALUE_NULL : VALUE_ABSENT};
}

static bool decode_value(const cJSON *item, trace_value *value, problem *why) {
    *value = value_of(item);
    return (value->kind != VALUE_ABSENT && value->kind != VALUE_RESTART) ||
           refuse(item, A_VALUE, why);
}

static bool decode_flag(const cJSON *item, bool *flag, problem *why) {
    *flag = item->type == cJSON_True;
    return *flag || item->type == cJSON_False || refuse(item, "true or false", why);
}

static bool decode_thread(const cJSON *item, uint32_t *thread, problem *why) {
    if (item->type != cJSON_Number || item->valuedouble < 0)
        return refuse(item, "a thread's number, an integer from 0", why);
    if (item->valuedouble > LARGEST_THREAD)
        return FAIL(why, "thread %s is past the limit of %d", describe_json(item).words,
                    LARGEST_THREAD);
    *thread = (uint32_t)item->valuedouble;
    return true;
}

static bool decode_key(const cJSON *item, event *next, problem *why) {
    next->key = value_of(item);
    if (next->kind != EV_INVOKE)
        return next->key.kind == VALUE_INTEGER ||
               refuse(item, AN_INTEGER ", \"-inf\" or \"+inf\"", why);
    if (next->op == OP_OTHER)
        return decode_value(item, &next->key, why);
    return parse_key(item, &next->key.number) || refuse(item, AN_INTEGER, why);
}

static bool decode_node(const cJSON *item, event *next, problem *why) {
    next->has_node = item->type == cJSON_Number;
    next->node = next->has_node ? (int64_t)item->valuedouble : 0;
    return next->has_node || refuse(item, AN_INTEGER, why);
}

static bool decode_operation(event_decoder *self, const cJSON *item, event *next, problem *why) {
    if (!decode_name(self, item, item->string, &next->op_name, why))
        return false;
    next->op = op_kind_named(next->op_name);
    return true;
}

static bool decode_contents(event_decoder *self, const cJSON *item, event *next, problem *why) {
    if (!decode_keys(item, item->string, &self->keys, why))
        return false;
    if (!self->keeps_order)
        sort_keys(&self->keys);
    next->keys = self->keys.items;
    next->key_count = self->keys.count;
    return true;
}

static bool decode_outcome(event_decoder *self, const cJSON *item, event *next, problem *why) {
    if (item->type == cJSON_Array) {
        next->value.kind = VALUE_KEYS;
        return decode_contents(self, item, next, why);
    }
    if (item->type == cJSON_String && strcmp(item->valuestring, "failed") == 0)
        next->value.kind = VALUE_FAILED;
    if (item->type == cJSON_String && strcmp(item->valuestring, "unknown") == 0)
        next->value.kind = VALUE_UNKNOWN;
    if (item->type == cJSON_String && strcmp(item->valuestring, "empty") == 0)
        next->value.kind = VALUE_EMPTY;
    return next->value.kind != VALUE_ABSENT || decode_value(item, &next->value, why);
}

static bool decode_result(event_decoder *self, const cJSON *item, event *next, problem *why) {
    if (next->kind == EV_RETURN)
        return decode_outcome(self, item, next, why);
    next->value = value_of(item);
    return next->value.kind == VALUE_BOOLEAN || next->value.kind == VALUE_RESTART ||
           refuse(item, "true, false or \"restart\"", why);
}

static bool decode_member(event_decoder *self, event_member member, const cJSON *item, event *next,
                          problem *why) {
    switch (member) {
    case MEMBER_T:
        return decode_thread(item, &next->thread, why);
    case MEMBER_OP:
        return decode_operation(self, item, next, why);
    case MEMBER_NODE:
        return decode_node(item, next, why);
    case MEMBER_KEY:
    case MEMBER_NODE_KEY:
        return decode_key(item, next, why);
    case MEMBER_FIELD:
        return decode_name(self, item, item->string, &next->field, why);
    case MEMBER_EXPECT:
        return decode_value(item, &next->expect, why);
    case MEMBER_VALUE:
        return decode_value(item, &next->value, why);
    case MEMBER_SEEN:
        return decode_value(item, &next->seen, why);
    case MEMBER_OK:
        return decode_flag(item, &next->ok, why);
    case MEMBER_RESULT:
        return decode_result(self, item, next, why);
    case MEMBER_KEYS:
        return decode_contents(self, item, next, why);
    case MEMBER_ROOT:
        return decode_flag(item, &next->root, why);
    case MEMBER_SHARED:
        return decode_flag(item, &next->shared, why);
    case MEMBER_BUFFERED:
        return decode_flag(item, &next->buffered, why);
    case MEMBER_STALE:
        return decode_flag(item, &next->stale, why);
    case MEMBER_RECLAIM:
        return decode_flag(item, &next->reclaim, why);
    case MEMBER_AT:
        return decode_name(self, item, item->string, &next->at, why);
    default:
        return true;
    }
}

typedef struct {
    const cJSON *items[EVENT_MEMBERS + 1]; /* the last is any unknown one */
    unsigned present, repeated;
} member_table;

static void find_members(const cJSON *object, member_table *found) {
    found->present = found->repeated = 0;
    for (const cJSON *item = object->child; item; item = item->next) {
        event_member member = event_member_named(item->string);
        found->repeated |= found->present & MEMBER_BIT(member);
        found->present |= MEMBER_BIT(member);
        found->items[member] = item;
    }
}

static event_member first_of(unsigned members) {
    return (event_member)__builtin_ctz(members);
}

static bool decode_kind(const member_table *found, event_kind *kind, problem *why) {
    if (!(found->present & MEMBER_BIT(MEMBER_EV)))
        return FAIL(why, "\"ev\" is missing");
    const cJSON *item = found->items[MEMBER_EV];
    if (item->type != cJSON_String)
        return refuse(item, "a string", why);
    if (event_kind_named(item->valuestring, kind))
        return true;
    text known = {0};
    for (event_kind each = 0; each < EVENT_KINDS; each++)
        text_add(&known, "%s%s", each ? ", " : "", event_kind_name(each));
    problem_set(why, "unknown \"ev\": %s is none of %s", describe_json(item).words, known.bytes);
    text_free(&known);
    return false;
}

static bool check_members(const member_table *found, event_kind kind, member_rule rule,
                          problem *why) {
    unsigned repeated = found->repeated & (rule.required | rule.optional);
    unsigned missing = rule.required & ~found->present;
    if (repeated)
        return FAIL(why, "\"%s\" appears twice", event_member_name(first_of(repeated)));
    return !missing || FAIL(why, "\"%s\" is missing from this %s event",
                            event_member_name(first_of(missing)), event_kind_name(kind));
}

bool decode_event(event_decoder *self, const cJSON *object, cset_structure structure, event *next,
                  problem *why) {
    if (object->type != cJSON_Object)
        return FAIL(why, "an event must be an object, not %s", describe_json(object).words);
    member_table found;
    find_members(object, &found);
    *next = (event){0};
    if (!decode_kind(&found, &next->kind, why))
        return false;
    member_rule rule = members_of(next->kind);
    if (!check_members(&found, next->kind, rule, why))
        return false;
    for (unsigned rest = found.present & (rule.required | rule.optional); rest; rest &= rest - 1) {
        event_member member = first_of(rest);
        const cJSON *item = found.items[member];
        bool is_left_out = item->type == cJSON_NULL && (rule.optional & MEMBER_BIT(member));
        if (!is_left_out && !decode_member(self, member, item, next, why))
            return false;
    }
    bool needs_key = next->kind == EV_INVOKE && next->op != OP_OTHER && is_set_structure(structure);
    return !needs_key || next->key.kind != VALUE_ABSENT ||
           FAIL(why, "\"key\" is missing from this invoke of %s", next->op_name);
}
