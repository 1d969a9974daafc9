#include "engine/replay/notation.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "engine/registry.h"
#include "engine/sim/machine.h"
#include "spec/spec.h"

enum { LONGEST_WORD = 64, DECIMAL = 10 };

#define SEPARATORS " \t\r\n,"
#define DIGITS "0123456789"

typedef struct {
    char letters[LONGEST_WORD + sizeof "..."];
} word;

/* A word too long to be right is cut, and so ends in dots that no parser accepts. */
static bool next_word(const char **rest, word *taken) {
    *rest += strspn(*rest, SEPARATORS);
    size_t length = strcspn(*rest, SEPARATORS);
    bool cut = length > LONGEST_WORD;
    (void)snprintf(taken->letters, sizeof taken->letters, "%.*s%s",
                   cut ? LONGEST_WORD : (int)length, *rest, cut ? "..." : "");
    *rest += length;
    return length > 0;
}

static bool parse_key(const char *letters, int64_t *key, problem *why) {
    char *end;
    *key = strtoll(letters, &end, DECIMAL);
    if (end == letters || *end)
        return FAIL(why, "'%s' is not a key: keys are whole numbers", letters);
    if (*key > LARGEST_INTEGER || *key < -LARGEST_INTEGER)
        return FAIL(why, "key %s is out of range: keys go from -%" PRId64 " to %" PRId64, letters,
                    LARGEST_INTEGER, LARGEST_INTEGER);
    return true;
}

bool parse_keys(const char *words, key_list *keys, problem *why) {
    size_t before = keys->count;
    for (word next; next_word(&words, &next);) {
        int64_t key;
        if (!parse_key(next.letters, &key, why)) {
            keys->count = before;
            return false;
        }
        ARRAY_PUSH(keys, key);
    }
    return true;
}

static const cset_operation *operation_in_any_case(const cset_algorithm *algorithm,
                                                   const char *name) {
    const cset_operation *code = operation_named(algorithm, name);
    for (size_t i = 0; !code && operation_at(algorithm, i); i++)
        if (strcasecmp(operation_at(algorithm, i)->name, name) == 0)
            code = operation_at(algorithm, i);
    return code;
}

const cset_operation *parse_operation_name(const cset_algorithm *algorithm, const char *name,
                                           problem *why) {
    static const char *const synonyms[][2] = {
        {"remove", "delete"}, {"contains", "search"}, {"find", "search"}};
    const cset_operation *code = operation_in_any_case(algorithm, name);
    for (size_t i = 0; !code && i < COUNT_OF(synonyms); i++)
        if (strcasecmp(synonyms[i][0], name) == 0)
            code = operation_named(algorithm, synonyms[i][1]);
    if (code)
        return code;
    text known = {0};
    for (size_t i = 0; operation_at(algorithm, i); i++)
        text_add(&known, "%s%s", i ? ", " : "", operation_at(algorithm, i)->name);
    problem_set(why, "'%s' is not an operation of %s, which has %s", name, algorithm->name,
                text_string(&known));
    text_free(&known);
    return NULL;
}

/* Takes the keys that follow an operation's name. */
static bool parse_arguments(const cset_operation *code, const char **rest, program *operations,
                            problem *why) {
    size_t before = operations->count;
    const char *ahead = *rest;
    for (word next; next_word(&ahead, &next) && strchr("+-" DIGITS, next.letters[0]);) {
        operation op = {code, 0};
        if (!code->takes_key)
            return FAIL(why, "%s takes no key", code->name);
        if (!parse_key(next.letters, &op.key, why))
            return false;
        ARRAY_PUSH(operations, op);
        *rest = ahead;
    }
    if (!code->takes_key)
        ARRAY_PUSH(operations, (operation){code, 0});
    return operations->count > before ||
           FAIL(why, "%s needs a key, as in '%s 2'", code->name, code->name);
}

bool check_added_value(const char *kind, cset_key value, problem *why) {
    return value >= 1 ||
           FAIL(why, "a %s's values are from 1, since any result below that means empty", kind);
}

static bool check_values(const cset_algorithm *algorithm, const program *operations, size_t first,
                         problem *why) {
    const spec *kind = kind_of_algorithm(algorithm);
    for (size_t i = first; holds_values(kind) && i < operations->count; i++)
        if (operations->items[i].code == filling_operation(algorithm) &&
            !check_added_value(kind->name, operations->items[i].key, why))
            return false;
    return true;
}

bool parse_program(const cset_algorithm *algorithm, const char *words, program *operations,
                   problem *why) {
    size_t before = operations->count;
    for (word name; next_word(&words, &name);) {
        const cset_operation *code = parse_operation_name(algorithm, name.letters, why);
        size_t first = operations->count;
        if (!code || !parse_arguments(code, &words, operations, why) ||
            !check_values(algorithm, operations, first, why)) {
            operations->count = before;
            if (!before)
                ARRAY_FREE(operations);
            return false;
        }
    }
    return operations->count > before ||
           FAIL(why, "no operation is given; write them as in 'insert 2, delete 3'");
}

bool parse_thread(const char *name, uint32_t *thread, problem *why) {
    if (!thread_named(name, thread))
        return FAIL(why, "'%s' is not a thread: they are named A, B, ... Z, AA, ...", name);
    return *thread < MAX_THREADS || FAIL(why, "there is no thread %s: the last is %s", name,
                                         thread_name(MAX_THREADS - 1).letters);
}

static bool skip_word(const char **rest, const char *wanted) {
    bool is_there = strncasecmp(*rest, wanted, strlen(wanted)) == 0;
    *rest += is_there ? strlen(wanted) : 0;
    return is_there;
}

/* From the first colon of a turn on. */
static bool parse_choice(const char *rest, step_choice *choice) {
    if (skip_word(&rest, ":flush")) {
        *choice = CHOICE_FLUSH;
        return !*rest;
    }
    if (skip_word(&rest, ":old")) {
        size_t digits = strspn(rest, DIGITS);
        long age = digits ? strtol(rest, NULL, DECIMAL) : 1;
        if (age < 1 || age > CHOICE_AGE)
            return false;
        *choice = (step_choice)age;
        rest += digits;
    }
    *choice |= skip_word(&rest, ":fail") ? CHOICE_FAILS : 0;
    return !*rest;
}

static bool parse_turn(const word *typed, turn *parsed, problem *why) {
    size_t digits = strspn(typed->letters, DIGITS);
    word name;
    (void)snprintf(name.letters, sizeof name.letters, "%s", typed->letters + digits);
    size_t length = strcspn(name.letters, ":");
    bool starred = length > 0 && name.letters[length - 1] == '*';
    parsed->choice = 0;
    if (name.letters[length] && (starred || !parse_choice(name.letters + length, &parsed->choice)))
        return FAIL(why,
                    "'%s' is no part of a schedule: A:flush lets a store out of A's buffer, A:old "
                    "reads the value before the newest, A:old2 the one before that, and A:fail "
                    "makes a weak CAS fail",
                    typed->letters);
    name.letters[length] = '\0';
    if (starred)
        name.letters[length - 1] = '\0';
    errno = 0;
    parsed->steps = digits ? (uint64_t)strtoll(typed->letters, NULL, DECIMAL) : 1;
    if (errno || !parsed->steps || (digits && starred) ||
        !thread_named(name.letters, &parsed->thread))
        return FAIL(why,
                    "'%s' is no part of a schedule: 3A is three steps of A, A is one, and A* runs "
                    "A to its end",
                    typed->letters);
    if (starred)
        parsed->steps = TO_THE_END;
    return parse_thread(name.letters, &parsed->thread, why);
}

bool parse_schedule(const char *words, schedule *turns, problem *why) {
    size_t before = turns->count;
    for (word next; next_word(&words, &next);) {
        turn parsed;
        if (!parse_turn(&next, &parsed, why)) {
            turns->count = before;
            return false;
        }
        ARRAY_PUSH(turns, parsed);
    }
    return true;
}

void print_operation(text *to, operation op) {
    text_add_string(to, op.code->name);
    if (op.code->takes_key)
        text_add(to, " %" PRId64, op.key);
}

void print_program(text *to, const operation *operations, size_t count) {
    for (size_t i = 0; i < count; i++) {
        text_add_string(to, i ? ", " : "");
        print_operation(to, operations[i]);
    }
}

void print_turn(text *to, turn one) {
    unsigned age = one.choice & CHOICE_AGE;
    if (one.steps != 1 && one.steps != TO_THE_END)
        text_add(to, "%" PRIu64, one.steps);
    text_add(to, "%s%s%s", thread_name(one.thread).letters, one.steps == TO_THE_END ? "*" : "",
             one.choice == CHOICE_FLUSH ? ":flush"
             : age                      ? ":old"
                                        : "");
    if (age > 1)
        text_add(to, "%u", age);
    text_add_string(to, one.choice & CHOICE_FAILS ? ":fail" : "");
}

void print_schedule(text *to, const schedule *turns) {
    ARRAY_EACH(next, turns) {
        text_add_string(to, next == turns->items ? "" : " ");
        print_turn(to, *next);
    }
}

void schedule_add(schedule *turns, turn next) {
    turn *last = turns->count ? &ARRAY_LAST(turns) : NULL;
    if (last && last->thread == next.thread && last->choice == next.choice &&
        last->steps != TO_THE_END && next.steps != TO_THE_END)
        last->steps += next.steps;
    else
        ARRAY_PUSH(turns, next);
}

void schedule_add_step(schedule *turns, uint32_t thread) {
    schedule_add(turns, (turn){thread, 1, 0});
}
