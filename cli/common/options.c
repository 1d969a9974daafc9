#include "cli/common/options.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

typedef struct {
    char *const *next, *const *end;
} word_cursor;

void word_list_free(word_list *words) {
    ARRAY_EACH(word, words)
        free(*word);
    ARRAY_FREE(words);
}

word_list split_list(const char *list) {
    static const char separators[] = ", \t\r\n{}";
    word_list words = {0};
    for (list += strspn(list, separators); *list; list += strspn(list, separators)) {
        size_t length = strcspn(list, separators);
        ARRAY_PUSH(&words, format_string("%.*s", (int)length, list));
        list += length;
    }
    return words;
}

char *join_words(const word_list *words, size_t first) {
    text joined = {0};
    for (size_t i = first; i < words->count; i++)
        text_add(&joined, "%s%s", i > first ? " " : "", words->items[i]);
    return text_release(&joined);
}

static bool looks_like_flag(const char *word) {
    return word[0] == '-' && (word[1] == '-' || isalpha((unsigned char)word[1])) &&
           strcasecmp(word, "-inf") != 0;
}

static const flag *find_flag(const flag *flags, const char *word, problem *why) {
    char *name = format_string("%.*s", (int)strcspn(word, "="), word);
    suggestion best = {.typed = name};
    const flag *each = flags;
    for (; each && each->name && strcasecmp(each->name, name) != 0; each++)
        suggestion_offer(&best, each->name);
    bool found = each && each->name;
    if (!found)
        suggestion_fail(&best, "flag", "--help lists the flags", why);
    free(name);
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
