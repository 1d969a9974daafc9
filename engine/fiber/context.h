/* The only processor-specific code: saving one stack's registers and loading another's. */
#ifndef ENGINE_FIBER_CONTEXT_H
#define ENGINE_FIBER_CONTEXT_H

#include <stdint.h>

/* Stores the caller's stack pointer in `from`, and goes on where `to` left off, whose own call then
 * returns `passed`.
 *
 * The processor predicts returns from the calls that it has seen. So after a switch it mispredicts
 * the return of every function that was open before, and each costs more than the switch. The
 * callers therefore come here by tail calls and inline functions. */
int64_t context_switch(void **from, void *to, int64_t passed);
/* A stack pointer below `top` that calls `entry` when it is first switched to. */
void *context_prepare(void *top, void (*entry)(void));

#endif
