/* One operation of an algorithm as a coroutine: it asks, and whoever runs it answers.
 *
 * The machine answers from its heap. The explorer may answer anything, since an algorithm never
 * touches memory itself. A runner belongs to the system thread that made it. */
#ifndef ENGINE_FIBER_RUNNER_H
#define ENGINE_FIBER_RUNNER_H

#include "engine/setup.h"

typedef struct runner runner;

runner *runner_new(void);
void runner_free(runner *self);

/* These drop whatever was running, and give the first request. A request holds until the next
 * call. PROTECT and KEEP never show: the setup's scheme makes other requests in their place.
 * An operation ends with CSET_DO_RETURN (for `create`, `value` is the root) or with
 * CSET_DO_CRASH, which also stands for a signal, a full stack or a loop without requests. */
const cset_request *runner_start(runner *self, const setup *start, cset_word root, operation op);
const cset_request *runner_start_create(runner *self, const setup *start);
/* The two halves of runner_answer, for nobody else; see context.h. */
void runner_resume(runner *self, cset_word answer);
const cset_request *runner_next_request(runner *self);
static inline const cset_request *runner_answer(runner *self, cset_word answer) {
    runner_resume(self, answer);
    return runner_next_request(self);
}
/* One answer after the other, for whoever need not see the requests in between. */
const cset_request *runner_answer_all(runner *self, const cset_word *answers, size_t count);

/* For code on a fiber that serves several algorithms, as an interpreter does. */
const cset_algorithm *runner_current_algorithm(void);
const cset_operation *runner_current_operation(void);

/* A runner at rest has given up its stack and knows only its request, of which `detail` is void.
 * To go on, start it again and give it the same answers. A copy is at rest, and is made in
 * `spare` unless that is NULL. */
void runner_rest(runner *self);
bool runner_is_resting(const runner *self);
runner *runner_copy(runner *spare, const runner *self);
const cset_request *runner_request(const runner *self);

/* The variables of a request that is CSET_DO_ROUND, as LOOP has listed them. */
const cset_variable *runner_round_variables(const runner *self);

/* Whenever a runner runs `original`, another follows it through `twin`, a second build of the same
 * source, with the same answers. NULL ends that. Nothing may be running. Gives false if a twin has
 * made another request than its original since the call before. */
bool runner_shadow(const cset_algorithm *original, const cset_algorithm *twin);

/* After a signal, the request has only the last line that made an access. Whoever has debugging
 * information can do better: "mine.c:31", or NULL. It is called from any thread. */
typedef const char *crash_locator(const void *instruction);
void runner_locate_crashes(crash_locator *with);
/* NULL if it has not died by a signal, or the place is not known. */
const char *runner_crash_site(const runner *self);

/* The suspended stack, saved registers included. With the pending request, it determines all
 * that the operation will do; but it holds dead values too, and addresses that differ from one
 * runner to the next. */
cset_variable runner_stack(const runner *self);
/* The answer to CSET_DO_ENTER_LOOP. The stack's depth tells apart the calls of a recursive function
 * that have the same loop open. */
static inline cset_word runner_loop_frame(const runner *self) {
    return (cset_word)runner_stack(self).size;
}

#endif
