#include "cli/common/options.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

typedef struct {
    char *const *next, *const *end;
} word_cursor;

static bool looks_like_flag(const char *word) {
    return word[0] == '-' && (word[1] == '-' || isalpha((unsigned char)word[1])) &&
           strcasecmp(word, "-inf") != 0;
}

static const flag *find_flag(const flag *flags, const char *word, problem *why) {
    symbol name = intern_format("%.*s", (int)strcspn(word, "="), word);
    suggestion best = {.typed = name};
    const flag *each = flags;
    for (; each && each->name && strcasecmp(each->name, name) != 0; each++)
        suggestion_offer(&best, each->name);
    bool found = each && each->name;
    if (!found)
        suggestion_fail(&best, "flag", "--help lists the flags", why);
    return found ? each : NULL;
}

/* "1, 2 ,3" reaches us as three words. */
static bool list_goes_on(const text *value, const word_cursor *rest) {
    if (rest->next == rest->end || looks_like_flag(*rest->next))
        return false;
    return **rest->next == ',' || (value->length && value->bytes[value->length - 1] == ',');
}

static char *whole_value(const flag *which, const char *start, word_cursor *rest) {
    text value = {0};
    text_add_string(&value, start);
    while ((which->kind == ARG_LIST || which->kind == ARG_PROPERTY) && list_goes_on(&value, rest))
        text_add_string(&value, *rest->next++);
    return text_release(&value);
}

static bool take_flag(const flag *flags, const char *word, word_cursor *rest, arguments *given,
                      problem *why) {
    const flag *which = find_flag(flags, word, why);
    if (!which)
        return false;
    if (!which->repeats && flag_given(given, which->name))
        return FAIL(why, "%s is given twice", which->name);
    const char *equals = strchr(word, '=');
    if (equals && !which->value)
        return FAIL(why, "%s takes no value", which->name);
    const char *value = equals ? equals + 1 : "";
    if (which->value && !equals) {
        if (rest->next == rest->end || strncmp(*rest->next, "--", 2) == 0)
            return FAIL(why, "%s needs a value: %s %s", which->name, which->name, which->value);
        value = *rest->next++;
    }
    ARRAY_PUSH(&given->flags, {which, whole_value(which, value, rest)});
    return true;
}

bool arguments_parse(const flag *flags, size_t count, char *const *words, arguments *given,
                     problem *why) {
    *given = (arguments){0};
    bool only_words = false;
    for (word_cursor rest = {words, count ? words + count : words}; rest.next != rest.end;) {
        const char *word = *rest.next++;
        if (only_words || !looks_like_flag(word)) {
            ARRAY_PUSH(&given->words, copy_string(word));
        } else if (strcmp(word, "--") == 0) {
            only_words = true;
        } else if (!take_flag(flags, word, &rest, given, why)) {
            arguments_free(given);
            return false;
        }
    }
    return true;
}

void arguments_free(arguments *given) {
    word_list_free(&given->words);
    ARRAY_EACH(each, &given->flags)
        free(each->value);
    ARRAY_FREE(&given->flags);
}

const char *flag_value_at(const arguments *given, const char *name, size_t index) {
    ARRAY_EACH(each, &given->flags) {
        if (strcmp(each->which->name, name) == 0 && index-- == 0)
            return each->value;
    }
    return NULL;
}

const char *flag_value(const arguments *given, const char *name) {
    return flag_value_at(given, name, 0);
}

bool flag_given(const arguments *given, const char *name) {
    return flag_value(given, name) != NULL;
}

static int flag_width(const flag *of) {
    return (int)(strlen(of->name) + (of->value ? 1 + strlen(of->value) : 0));
}

void describe_flags(const flag *flags, text *lines) {
    int widest = 0;
    for (const flag *each = flags; each && each->name; each++)
        widest = flag_width(each) > widest ? flag_width(each) : widest;
    for (const flag *each = flags; each && each->name; each++)
        text_add(lines, "  %s%s%s%*s  %s\n", each->name, each->value ? " " : "",
                 each->value ? each->value : "", widest - flag_width(each), "", each->help);
}

/* The numbers in flags and words. */

typedef struct {
    const char *suffix;
    double size;
} unit;

bool parse_integer(const char *word, const char *what, int64_t least, int64_t most, int64_t *number,
                   problem *why) {
    char *end = NULL;
    errno = 0;
    long long parsed = strtoll(word, &end, 10);
    if (end == word || end[strspn(end, " \t")])
        return FAIL(why, "%s must be a whole number, not '%.80s'", what, word);
    if (errno == ERANGE || parsed < least || parsed > most)
        return FAIL(why, "%s %.80s is out of range: it must be from %" PRId64 " to %" PRId64, what,
                    word, least, most);
    *number = parsed;
    return true;
}

bool parse_integers(const char *list, const char *what, int64_t least, int64_t most,
                    key_list *numbers, problem *why) {
    word_list words = split_list(list);
    bool ok = true;
    for (size_t i = 0; ok && i < words.count; i++) {
        int64_t number = 0;
        ok = parse_integer(words.items[i], what, least, most, &number, why);
        if (ok)
            ARRAY_PUSH(numbers, number);
    }
    word_list_free(&words);
    return ok;
}

bool parse_key_words(const word_list *words, size_t first, key_list *keys, problem *why) {
    for (size_t i = first; i < words->count; i++)
        if (!parse_integers(words->items[i], "key", -LARGEST_INTEGER, LARGEST_INTEGER, keys, why))
            return false;
    return true;
}

bool flag_integer(const arguments *given, const char *name, int64_t least, int64_t most,
                  int64_t *number, problem *why) {
    const char *value = flag_value(given, name);
    return !value || parse_integer(value, name, least, most, number, why);
}

bool flag_integers(const arguments *given, const char *name, int64_t least, int64_t most,
                   key_list *numbers, problem *why) {
    const char *value = flag_value(given, name);
    return !value || parse_integers(value, name, least, most, numbers, why);
}

bool flag_keys(const arguments *given, const char *name, key_list *keys, problem *why) {
    const char *value = flag_value(given, name);
    if (!value || parse_integers(value, "key", -LARGEST_INTEGER, LARGEST_INTEGER, keys, why))
        return true;
    return FAIL(why, "%s: %s", name, why->message);
}

/* A positive decimal and one of `units`. Not strtod, whose point depends on the locale. */
static bool parse_amount(const char *word, const unit *units, double *amount) {
    const double too_much = 1e18;
    double number = 0, place = 1;
    for (; isdigit((unsigned char)*word); word++)
        number = number * 10 + (*word - '0');
    if (*word == '.')
        for (word++; isdigit((unsigned char)*word); word++) {
            place /= 10;
            number += place * (*word - '0');
        }
    while (units->suffix && strcasecmp(word, units->suffix) != 0)
        units++;
    number *= units->size;
    if (number <= 0 || !(number < too_much))
        return false;
    *amount = number;
    return true;
}

bool flag_seconds(const arguments *given, const char *name, double *seconds, problem *why) {
    static const unit units[] = {{"", 1},     {"ms", 0.001}, {"s", 1}, {"m", 60},
                                 {"min", 60}, {"h", 3600},   {0}};
    const char *value = flag_value(given, name);
    if (!value || parse_amount(value, units, seconds))
        return true;
    return FAIL(why, "%s must be a time above zero, such as 30, 0.5, 5m or 2h, not '%.80s'", name,
                value);
}

bool flag_bytes(const arguments *given, const char *name, uint64_t *bytes, problem *why) {
    static const unit units[] = {{"", 0x1p20},   {"K", 0x1p10},   {"KB", 0x1p10},  {"KiB", 0x1p10},
                                 {"M", 0x1p20},  {"MB", 0x1p20},  {"MiB", 0x1p20}, {"G", 0x1p30},
                                 {"GB", 0x1p30}, {"GiB", 0x1p30}, {"T", 0x1p40},   {0}};
    const char *value = flag_value(given, name);
    if (!value)
        return true;
    double amount = 0;
    if (!parse_amount(value, units, &amount) || amount < 1)
        return FAIL(why, "%s must be a size above zero, such as 512M or 2G, not '%.80s'", name,
                    value);
    *bytes = (uint64_t)amount;
    return true;
}

bool flag_properties(const arguments *given, const char *name, property_set all,
                     property_set *chosen, problem *why) {
    for (size_t use = 0; flag_value_at(given, name, use); use++)
        if (!properties_parse(flag_value_at(given, name, use), all, chosen, why))
            return FAIL(why, "%s: %s", name, why->message);
    return true;
}

bool flag_count(const arguments *given, const char *name, unsigned most, unsigned *count,
                problem *why) {
    int64_t number = *count;
    bool sound = flag_integer(given, name, 1, most, &number, why);
    *count = (unsigned)number;
    return sound;
}
