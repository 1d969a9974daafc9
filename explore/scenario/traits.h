/* Which parts of a setup an algorithm's code takes notice of, as a short solo run shows. */
#ifndef EXPLORE_SCENARIO_TRAITS_H
#define EXPLORE_SCENARIO_TRAITS_H

#include "engine/setup.h"

typedef struct {
    bool retires;      /* so a reclamation scheme has something to free */
    bool asks_heights; /* by HEIGHT_OF */
} code_traits;

code_traits traits_of_code(const cset_algorithm *algorithm);

#endif
