/* Running one operation alone on a machine, which is how binding learns what code does. */
#ifndef FRONTEND_PLAIN_C_BIND_SOLO_H
#define FRONTEND_PLAIN_C_BIND_SOLO_H

#include "engine/sim/machine.h"

/* As thread A. False if it fails or never returns, and the machine is then of no further use. */
bool run_solo(machine *on, size_t operation_index, cset_key key, cset_result *result, problem *why);

#endif
