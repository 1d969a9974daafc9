#include "cli/claims.h"

#include <string.h>

#include "base/memory.h"

static const struct {
    const char *name, *violates;
} claims[] = {
    {"glock", "1 2 3 5 6 9"},
    {"glock-free-search", "2 3 5 6 9"},
    {"glock-version", "3 7 9"},
    {"fine", "none"},
    {"lazy", "6"},
    {"lazy-sp", "none"},
    {"harris", "1 3"},
    {"harris-sp", "none"},
    {"michael", "1* 3"},
    {"pugh", "3* 6 8"},
};

const char *claim_about(const char *name) {
    for (size_t i = 0; i < COUNT_OF(claims); i++)
        if (strcmp(claims[i].name, name) == 0)
            return claims[i].violates;
    return NULL;
}
