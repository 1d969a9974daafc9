/* A stack of its own for code that may crash or never end, switched without a system call. */
#ifndef ENGINE_FIBER_H
#define ENGINE_FIBER_H

#include <stdbool.h>
#include <stddef.h>

/* Fibers are abandoned in mid-call, which would leave AddressSanitizer's marks on the stack. */
#define ON_FIBER __attribute__((no_sanitize("address")))

typedef struct fiber fiber;

fiber *fiber_new(void);
void fiber_free(fiber *self);

/* Drops whatever was running. `entry` must end by yielding, not by returning. */
void fiber_prepare(fiber *self, void (*entry)(void));
/* Runs it until it yields. Returns NULL, or how it died: "overflowed its stack". */
const char *fiber_resume(fiber *self);
void fiber_yield(void);
/* Whether the clock has ever ended a fiber of this thread, as it may not on a faster machine. */
bool fiber_has_timed_out(void);

/* What is in use of a suspended fiber's stack. */
const void *fiber_stack(const fiber *self, size_t *size);

#endif
