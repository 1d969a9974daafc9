/* C text as a list of tokens, with its brackets paired. Nothing is parsed, so any text will do.
 *
 * Comments and preprocessor lines give no tokens. A preprocessor's line markers are followed, and
 * what they attribute to a system header is left out.
 *
 * A C_TOKEN_END stands before the first token and after the last, so every other token has both
 * its neighbours. */
#ifndef BASE_C_TOKENS_H
#define BASE_C_TOKENS_H

#include "base/intern.h"
#include "base/memory.h"

typedef enum { C_TOKEN_END, C_TOKEN_WORD, C_TOKEN_LITERAL, C_TOKEN_SIGN } c_token_kind;

typedef struct c_token {
    c_token_kind kind; /* a word is a name or a keyword */
    symbol spelling, file;
    size_t line;
    bool follows_space;
    const struct c_token *closing; /* of an opening bracket, or the last token if it has none */
    const struct c_token *within;  /* the opening bracket around it, or NULL */
} c_token;

typedef ARRAY(c_token) c_token_list;

/* The caller frees the array, and must not let it grow. */
c_token_list c_tokens_of(const char *source, const char *file);

/* Whether it is spelled as one of the `choices`, which have a space between them. */
bool c_token_is(const c_token *token, const char *choices);
/* The next one, past all that its brackets hold if it opens some. */
const c_token *c_token_after(const c_token *token);
/* Adds those from `first` up to `end`, on one line. */
void c_tokens_print(text *to, const c_token *first, const c_token *end);

#endif
