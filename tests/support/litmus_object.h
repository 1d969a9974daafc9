/* A litmus program as a cset.h object, with no compiler. */
#ifndef TESTS_SUPPORT_LITMUS_OBJECT_H
#define TESTS_SUPPORT_LITMUS_OBJECT_H

#include "explore/scenario/scenario.h"
#include "tests/support/litmus.h"

/* It holds until the next call. The caller frees it. */
scenario litmus_scenario(const litmus *drawn, memory_model model);

#endif
