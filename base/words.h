/* Lists of words, and the quoting that keeps a word whole on a command line. */
#ifndef BASE_WORDS_H
#define BASE_WORDS_H

#include "base/memory.h"
#include "base/text.h"

/* Owns its words. */
typedef ARRAY(char *) word_list;

void word_list_add(word_list *words, const char *format, ...) PRINTF_LIKE(2, 3);
void word_list_free(word_list *words);
/* Splits at each run of the characters in `separators`. */
word_list split_words(const char *string, const char *separators);
/* Splits at commas and white space, and drops the braces of "{1, 3}". */
word_list split_list(const char *list);
/* The words from `first` on, with a space between. The caller frees it. */
char *join_words(const word_list *words, size_t first);

bool starts_with(const char *string, const char *start);

/* Always in quotes. A quote within the word is escaped as a POSIX shell wants it. */
void text_add_quoted(text *to, const char *word, char quote);
/* Adds a word so that a cset script reads it back as one. */
void script_add_word(text *to, const char *word);

#endif
