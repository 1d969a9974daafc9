/* The numbers in flags and words. */
#include "cli/common/options.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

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

bool parse_key(const char *word, int64_t *key, problem *why) {
    return parse_integer(word, "key", -LARGEST_INTEGER, LARGEST_INTEGER, key, why);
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
