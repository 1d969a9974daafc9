#include "traces/structure.h"

#include <string.h>

#define TRAITS(constant, baseline, ...) [constant] = {.name = __VA_ARGS__},
const structure_traits structures[CSET_STRUCTURE_COUNT] = {CSET_STRUCTURES(TRAITS)};

bool structure_named(const char *name, cset_structure *structure) {
    for (*structure = 0; *structure < CSET_STRUCTURE_COUNT; ++*structure)
        if (strcmp(name, structures[*structure].name) == 0)
            return true;
    return false;
}
