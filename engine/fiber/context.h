/* The only processor-specific code: saving one stack's registers and loading another's. */
#ifndef ENGINE_FIBER_CONTEXT_H
#define ENGINE_FIBER_CONTEXT_H

/* Stores the caller's stack pointer in `from`, and goes on where `to` left off. */
void context_switch(void **from, void *to);
/* A stack pointer below `top` that calls `entry` when it is first switched to. */
void *context_prepare(void *top, void (*entry)(void));

#endif
