#include "base/words.h"

#include <ctype.h>
#include <string.h>

void word_list_add(word_list *words, const char *format, ...) {
    text word = {0};
    TEXT_ADD_ARGUMENTS(&word, format);
    ARRAY_PUSH(words, text_release(&word));
}

void word_list_free(word_list *words) {
    ARRAY_EACH(word, words)
        free(*word);
    ARRAY_FREE(words);
}

word_list split_words(const char *string, const char *separators) {
    word_list words = {0};
    for (string += strspn(string, separators); *string; string += strspn(string, separators)) {
        size_t length = strcspn(string, separators);
        word_list_add(&words, "%.*s", (int)length, string);
        string += length;
    }
    return words;
}

word_list split_list(const char *list) {
    return split_words(list, ", \t\r\n{}");
}

char *join_words(const word_list *words, size_t first) {
    text joined = {0};
    for (size_t i = first; i < words->count; i++)
        text_add(&joined, "%s%s", i > first ? " " : "", words->items[i]);
    return text_release(&joined);
}

bool starts_with(const char *string, const char *start) {
    return strncmp(string, start, strlen(start)) == 0;
}

void text_add_quoted(text *to, const char *word, char quote) {
    text_add(to, "%c", quote);
    for (; *word; word++)
        if (*word == quote)
            text_add(to, "%c\\%c%c", quote, quote, quote);
        else
            text_add_bytes(to, word, 1);
    text_add(to, "%c", quote);
}

static bool is_plain(const char *word) {
    for (const char *letter = word; *letter; letter++)
        if ((unsigned char)*letter > '~' ||
            (!isalnum((unsigned char)*letter) && !strchr("+,-./:=@_", *letter)))
            return false;
    return *word != '\0';
}

/* In double quotes, so that the whole script still reads well in the shell's single ones. */
void script_add_word(text *to, const char *word) {
    if (is_plain(word))
        text_add_string(to, word);
    else
        text_add_quoted(to, word, '"');
}
