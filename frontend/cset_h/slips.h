/* Says in a sentence what is wrong with a cset.h file that does not compile, and how to mend it.
 *
 * A slip such as a forgotten READ makes the compiler print pages about the insides of our macros,
 * in words that differ between compilers. So the slips are looked for in the file's own tokens.
 * That is no parse, and could mislead. A slip is therefore told only if the compiler's messages
 * name its line too. The exception is a pthread lock, which is wrong wherever it stands. */
#ifndef FRONTEND_CSET_H_SLIPS_H
#define FRONTEND_CSET_H_SLIPS_H

#include "base/c_tokens.h"

/* Adds a line for each of the first few: "mine.c:5: `marked` is a bare field: …". The tokens are
 * preprocessed, but for cset.h's own macros. */
void explain_slips(const c_token_list *tokens, const char *compiler_said, text *sentences);

#endif
