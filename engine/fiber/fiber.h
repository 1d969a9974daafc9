/* A stack of its own for code that may crash or never end, switched without a system call. */
#ifndef ENGINE_FIBER_FIBER_H
#define ENGINE_FIBER_FIBER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Fibers are abandoned in mid-call, which would leave AddressSanitizer's marks on the stack. */
#define ON_FIBER __attribute__((no_sanitize("address")))

enum { FIBER_STACK_SIZE = 1 << 20 };

typedef struct fiber fiber;

fiber *fiber_new(void);
void fiber_free(fiber *self);

/* Drops whatever was running. `entry` must end by yielding, not by returning. It has a second of
 * processor time between yields if `patient`, and otherwise about a hundredth. */
void fiber_prepare(fiber *self, void (*entry)(void), bool patient);
/* Runs it until it yields. fiber_outcome must follow at once, for a reason in context.h. */
void fiber_resume(fiber *self, int64_t answer);
/* NULL, or how it died: "overflowed its stack". */
const char *fiber_outcome(const fiber *self);
/* Returns the answer with which it is resumed. */
int64_t fiber_yield(void);
/* For the running fiber, in place of a yield that it is spared: its time begins anew. */
void fiber_renew_patience(void);
/* Of one that has died. The instruction may be NULL. */
const void *fiber_place_of_death(const fiber *self);
bool fiber_ran_out_of_time(const fiber *self);
/* Whether the clock has ever ended a fiber of this thread, as it may not on a faster machine. */
bool fiber_has_timed_out(void);

/* What is in use of a suspended fiber's stack. */
const void *fiber_stack(const fiber *self, size_t *size);

#endif
