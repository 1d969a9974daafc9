/* All that one running operation knows, and how it asks the engine.
 *
 * It lies on the operation's fiber and nowhere else, so an operation can be abandoned at any point.
 * Before an instruction's first request, the engine is told the live state as a round of one
 * endless LOOP: the place of each frame, its live registers, and the stack's variables that those
 * lead to. Two moments with equal rounds have the same future, which is what lets the search close
 * a loop, and the machine notice a spin, with no help from the user. */
#ifndef FRONTEND_PLAIN_C_RUN_THREAD_H
#define FRONTEND_PLAIN_C_RUN_THREAD_H

#include "engine/semantics/address.h"
#include "frontend/plain_c/run/image.h"

/* Why some of a value's bits are not known. */
typedef enum { NEVER_SET, READ_UNINITIALIZED, MADE_OF_ADDRESS, FROM_IDEAL_LOCK } doubt_kind;

typedef struct {
    uint64_t bits;    /* zero where unknown */
    uint64_t unknown; /* such bits may be copied, but nothing may depend on them */
    uint32_t doubt;   /* a doubt_kind, and above it the name of the line where it arose */
} c_value;
enum { DOUBT_BITS = 2 };

/* A variable that has an address. */
typedef struct stack_variable {
    struct stack_variable *below;
    uint64_t address; /* of a block if other threads may see it, and then it has no `words` */
    uint64_t size, capacity;
    ir_name name;
    uint32_t depth, seen_in_round;
    c_value words[];
} stack_variable;

typedef struct c_frame {
    struct c_frame *caller;
    const ir_instruction *now;
    c_value *registers;
    stack_variable *callers_variables, *spares;
    uint64_t more_arguments; /* where those of `...` lie */
} c_frame;

enum { MAX_WRITE_LOCKS = 16 };

typedef struct {
    c_image *image;
    const char *at; /* of the operation's function */
    const char *stack_start;
    uint64_t blocks[NOWHERE]; /* the root's address, and that of the thread's own block */
    uint32_t entry;           /* the function at the bottom of the stack */
    c_frame *frame;
    stack_variable *variables;
    struct c_inspection *inspection; /* NULL unless a debugger runs it */

    bool has_key;
    cset_key key;
    uint32_t height, draws; /* of random numbers; the height is 0 until one is needed */
    uint64_t write_locks[MAX_WRITE_LOCKS]; /* one function unlocks both sides of a rwlock */
    uint32_t write_lock_count;

    cset_word loop;
    uint32_t rounds;
    bool has_told_state;
    uint64_t local_laps, lap_state; /* since the last request */
} c_thread;

/* The engine's addresses, less the numbers that merely look like one. The search also tries them
 * with the node's number mirrored. */
static inline bool is_block_address(uint64_t word) {
    uint32_t node = node_at((cset_word)word);
    return is_address((cset_word)word) && word != HEAP_BASE &&
           (node >> 23 == 0 || (node ^ INT32_MAX) >> 23 == 0);
}
/* An address may lie a little before its block. */
enum { FARTHEST_BEFORE_BLOCK = 1 << 14 };
static inline uint64_t block_start(uint64_t address) {
    return (address + FARTHEST_BEFORE_BLOCK) >> NODE_SHIFT << NODE_SHIFT;
}

static inline c_value known_value(uint64_t bits) {
    return (c_value){bits, 0, 0};
}
c_value unknown_value(const c_thread *self, unsigned bits, doubt_kind why);
/* Ends the operation unless every bit is known. `use` is such as "branched on". */
void thread_doubts(c_thread *self, c_value value, const char *use);
static inline uint64_t certain(c_thread *self, c_value value, const char *use) {
    if (value.unknown)
        thread_doubts(self, value, use);
    return value.bits;
}

uint64_t global_address(const c_thread *self, uint32_t global);
c_value constant_value(const c_thread *self, ir_operand constant);
static inline c_value value_of(const c_thread *self, ir_operand operand) {
    return operand >= 0 ? self->frame->registers[operand] : constant_value(self, operand);
}
/* The variable of the stack that the address is in or near, or NULL. */
stack_variable *variable_at(const c_thread *self, uint64_t address);
enum { VARIABLE_SHIFT = 20 };

void thread_enter_loop(c_thread *self);
/* Before each jump back. Crashes on finding that the loop is endless, and makes no request. */
void thread_note_lap(c_thread *self);
cset_word thread_ask(c_thread *self, cset_action action, uint64_t address, uint64_t value,
                     uint64_t expect, const void *detail);
/* These end the operation. A crash's sentence is in the past: "divided by zero". The other's says
 * what it does: "calls fork". */
_Noreturn void thread_crash(c_thread *self, const char *format, ...) PRINTF_LIKE(2, 3);
_Noreturn void thread_give_up(c_thread *self, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
