/* Runs an operation's code along a path of its automaton, on stand-in addresses, and notices if it
 * does anything but what was learnt. */
#ifndef EXPLORE_AUTOMATON_CURSOR_H
#define EXPLORE_AUTOMATON_CURSOR_H

#include "engine/fiber/runner.h"
#include "explore/automaton/position.h"

typedef enum {
    LEARNING_OK,
    LEARNING_ENDLESS,    /* an operation has too many states of its own */
    LEARNING_UNRELIABLE, /* the code does not behave as it was learnt */
} learning_error;

/* The code that is being learnt, and the gravest error so far. */
typedef struct {
    const setup *start;
    bool marks; /* phase marks and WAIT have positions */
    _Atomic learning_error error;
    problem cause;
} learnt_code;

/* The format ends a sentence about the operation. */
void raise_learning_error(learnt_code *self, learning_error error, operation op, const char *at,
                          const char *format, ...) PRINTF_LIKE(5, 6);

/* Every bit of an address that may differ is the opposite, and so is their order. */
enum { MIRRORED = 1 };

/* The code on its way from one position to the next. */
typedef struct {
    learnt_code *of;
    runner *code;
    const cset_request *request;
    uint32_t stand_ins[MAX_REGISTERS + 2];
    uint32_t register_count, last_stand_in;
    const char *loop_at; /* of the latest LOOP that went round again */
    /* In a replay, where the code sees its nodes: as it did at first, MIRRORED, or else scattered
     * with this as the seed. */
    uint64_t placement;
} code_cursor;

/* Stands for the request after MAX_LOCAL_REQUESTS that were passed over. */
extern const cset_request runaway_request;
static inline bool is_passed_over(const learnt_code *self, cset_action asked) {
    cset_target target = traits_of(asked)->target;
    return target == CSET_ANNOTATES || (asked == CSET_DO_FENCE && self->start->model == MODEL_SC) ||
           (target == CSET_MARKS && !self->marks);
}
/* What the code is told for a request that is passed over. */
static inline cset_word passing_answer(const code_cursor *self) {
    return self->request->action == CSET_DO_ENTER_LOOP ? runner_loop_frame(self->code) : 0;
}
/* The word with its node moved to the cursor's placement. */
cset_word cursor_as_seen(const code_cursor *self, cset_word word);
void cursor_start(code_cursor *self, operation op);
/* Goes on to the next request that has a position. For why it is inline, see
 * engine/fiber/context.h. */
static ALWAYS_INLINE void cursor_pass_over(code_cursor *self) {
    bool enters = false;
    for (size_t passed = 0; is_passed_over(self->of, self->request->action); passed++) {
        if (self->request->action == CSET_DO_ROUND && !enters)
            self->loop_at = self->request->at;
        enters = self->request->action == CSET_DO_ENTER_LOOP;
        self->request = passed < MAX_LOCAL_REQUESTS
                            ? runner_answer(self->code, passing_answer(self))
                            : &runaway_request;
    }
}
/* Turns an answer in registers into one in stand-ins, with a new one for a node not held. */
cset_word cursor_stand_in(code_cursor *self, cset_word answer);
/* 0 if no register holds it. */
uint32_t cursor_register_of(const code_cursor *self, cset_word address);
bool cursor_is_at(const code_cursor *self, const position *expected);
/* Takes over the registers that the position was first reached with. */
void cursor_adopt(code_cursor *self, const position *at);
/* Runs the code from its start to the position. `visit`, unless NULL, sees each on the way. False,
 * with an error, if the code does something else this time. */
typedef void cursor_visitor(const code_cursor *self, const position *at, void *context);
bool cursor_replay(code_cursor *self, const position *to, cursor_visitor *visit, void *context);

#endif
