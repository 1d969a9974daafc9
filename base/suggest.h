/* The nearest right name for a mistyped one. */
#ifndef BASE_SUGGEST_H
#define BASE_SUGGEST_H

#include "base/text.h"

/* Start as {.typed = word}, then offer each right name. */
typedef struct {
    const char *typed;
    const char *nearest; /* NULL while none is near enough */
    size_t distance;
    /* Among everyday words, a near one is often another word: "edit" is no slip for "exit". */
    bool slips_only;
} suggestion;

void suggestion_offer(suggestion *best, const char *name);
/* Sets "unknown KIND 'lasy'; did you mean 'lazy'?". With nothing near, `hint` (which may be NULL)
 * follows the semicolon instead. Always false. */
bool suggestion_fail(const suggestion *best, const char *kind, const char *hint, problem *why);

#endif
