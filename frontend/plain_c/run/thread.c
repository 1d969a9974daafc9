#include "frontend/plain_c/run/thread.h"

#include <stdio.h>

#include "base/files.h"
#include "base/map.h"

enum {
    MOST_BLOCKS_HELD = 240,
    LAPS_BETWEEN_LOOKS = 256,
    /* A retry that draws again must come back to a state that it was in. */
    DRAWS_BEFORE_REPEATING = 8,
};

static ir_name current_place(const c_thread *self) {
    for (const c_frame *frame = self->frame; frame; frame = frame->caller)
        if (frame->now->at)
            return frame->now->at;
    return 0;
}

static const char *current_line(const c_thread *self) {
    ir_name place = current_place(self);
    return place ? ir_text(&self->image->code, place) : self->at;
}

/* Ending. */

_Noreturn static void end_with(c_thread *self, cset_action action, const char *sentence) {
    for (;;)
        cset_ask(action, current_line(self), 0, 0, 0, intern(sentence));
}

#define FORMAT_INTO(buffer, format)                                                                \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        vsnprintf(buffer, sizeof(buffer), format, arguments);                                      \
        va_end(arguments);                                                                         \
    } while (0)

void thread_crash(c_thread *self, const char *format, ...) {
    char sentence[PROBLEM_LENGTH / 2];
    FORMAT_INTO(sentence, format);
    end_with(self, CSET_DO_CRASH, sentence);
}

void thread_give_up(c_thread *self, const char *format, ...) {
    char sentence[PROBLEM_LENGTH / 2];
    FORMAT_INTO(sentence, format);
    end_with(self, CSET_DO_UNMODELLED, sentence);
}

/* Values. */

c_value unknown_value(const c_thread *self, unsigned bits, doubt_kind why) {
    return (c_value){0, low_bits(bits), current_place(self) << DOUBT_BITS | why};
}

void thread_doubts(c_thread *self, c_value value, const char *use) {
    const char *line = base_name(ir_text(&self->image->code, value.doubt >> DOUBT_BITS));
    switch ((doubt_kind)(value.doubt & low_bits(DOUBT_BITS))) {
    case NEVER_SET:
        thread_crash(self, "%s an uninitialized variable", use);
    case READ_UNINITIALIZED:
        thread_crash(self, "%s uninitialized memory, which it read at %s", use, line);
    case MADE_OF_ADDRESS:
        thread_give_up(self,
                       "depends on where a block lies (%s): the order of addresses, a hash of one, "
                       "and bits packed above one are not modelled",
                       line);
    case FROM_IDEAL_LOCK:
        thread_give_up(self,
                       "uses the result of a lock's function (%s), which the ideal lock that "
                       "replaces it does not model",
                       line);
    }
}

uint64_t global_address(const c_thread *self, uint32_t global) {
    const global_place *place = &self->image->places[global];
    return place->home == IN_ROOT || place->home == IN_THREAD
               ? self->blocks[place->home] + place->offset
               : (uint64_t)CONSTANT_REGION << REGION_SHIFT | (uint64_t)global << CONSTANT_SHIFT;
}

c_value constant_value(const c_thread *self, ir_operand constant) {
    const ir_constant *found = ir_constant_of(&self->image->code, constant);
    if (found->kind == IR_NUMBER)
        return known_value(found->number);
    if (found->kind == IR_UNDEFINED)
        return (c_value){0, UINT64_MAX, NEVER_SET};
    uint64_t index = found->target;
    if (found->kind == IR_FUNCTION)
        return known_value(((uint64_t)FUNCTION_REGION << REGION_SHIFT | index << FUNCTION_SHIFT) +
                           found->number);
    return known_value(global_address(self, found->target) + found->number);
}

stack_variable *variable_at(const c_thread *self, uint64_t address) {
    if (address >> REGION_SHIFT != STACK_REGION)
        return NULL;
    stack_variable *variable = self->variables;
    while (variable && variable->address != block_start(address))
        variable = variable->below;
    return variable;
}

/* The state. The engine only hashes a round, but renames the blocks in it. So all else is hashed
 * here, and each block is listed once. */

typedef struct {
    c_thread *of;
    size_t count;
    uint64_t words[1 + MOST_BLOCKS_HELD]; /* the hash, and the blocks */
} told_state;

static void tell_number(told_state *state, uint64_t number) {
    state->words[0] = hash_word(state->words[0] + number) + 1;
}

static void tell_block(told_state *state, uint64_t address) {
    size_t index = 1;
    while (index < state->count && state->words[index] != block_start(address))
        index++;
    if (index == COUNT_OF(state->words))
        thread_give_up(state->of, "holds more than %d blocks at once, which is not modelled",
                       MOST_BLOCKS_HELD);
    state->words[index] = block_start(address);
    state->count += index == state->count;
    tell_number(state, (uint64_t)address_of((uint32_t)index) + address - block_start(address));
}

static void tell_value(told_state *state, c_value value) {
    if (value.unknown)
        tell_number(state, hash_more(value.unknown, value.doubt));
    if (is_block_address(value.bits)) {
        tell_block(state, value.bits);
        return;
    }
    tell_number(state, value.bits);
    stack_variable *variable = variable_at(state->of, value.bits);
    if (!variable || variable->seen_in_round == state->of->rounds)
        return;
    variable->seen_in_round = state->of->rounds;
    tell_number(state, variable->size);
    for (size_t i = 0; i * sizeof(uint64_t) < variable->size; i++)
        tell_value(state, variable->words[i]);
}

static void tell_frame(told_state *state, const c_frame *frame) {
    const c_image *image = state->of->image;
    size_t place = (size_t)(frame->now - image->code.instructions.items);
    const live_registers *live = &image->live.at[place];
    tell_number(state, place);
    for (uint32_t i = 0; i < live->count; i++)
        tell_value(state, frame->registers[image->live.registers.items[live->first + i]]);
    if (frame->more_arguments)
        tell_value(state, known_value(frame->more_arguments));
}

static void gather_state(c_thread *self, told_state *state) {
    state->of = self;
    state->count = 1;
    state->words[0] = (uint64_t)self->entry << 32 | self->height;
    tell_number(state, self->draws);
    self->rounds++;
    tell_value(state, known_value(self->blocks[IN_ROOT]));
    tell_value(state, known_value(self->blocks[IN_THREAD]));
    for (uint32_t i = 0; i < self->write_lock_count; i++)
        tell_block(state, self->write_locks[i]);
    for (const c_frame *frame = self->frame; frame; frame = frame->caller)
        tell_frame(state, frame);
    for (const stack_variable *each = self->variables; each; each = each->below) {
        tell_number(state, each->depth);
        if (is_block_address(each->address))
            tell_block(state, each->address);
    }
    state->words[0] |= (uint64_t)1 << 62; /* so it is no address */
}

/* Not inlined, so that its buffer is off the stack while the operation waits. */
__attribute__((noinline)) static void tell_state(c_thread *self) {
    told_state state;
    gather_state(self, &state);
    cset_round(self->at, self->loop,
               (const cset_variable[]){{state.words, .size = state.count * sizeof(uint64_t)}, {0}});
}

/* Brent's cycle finding, on every so many laps. */
void thread_note_lap(c_thread *self) {
    if (++self->local_laps % LAPS_BETWEEN_LOOKS)
        return;
    told_state state;
    gather_state(self, &state);
    uint64_t hash = hash_bytes(state.words, state.count * sizeof(uint64_t));
    if (self->local_laps > LAPS_BETWEEN_LOOKS && hash == self->lap_state)
        thread_crash(self, "ran on and on without touching shared memory: an endless local loop");
    if (!(self->local_laps & (self->local_laps - 1)))
        self->lap_state = hash;
}

void thread_enter_loop(c_thread *self) {
    self->loop = cset_ask(CSET_DO_ENTER_LOOP, self->at, 0, 0, 0, NULL);
}

/* An instruction's later requests need no round: the engine knows the answers since the first. */
cset_word thread_ask(c_thread *self, cset_action action, uint64_t address, uint64_t value,
                     uint64_t expect, const void *detail) {
    if (self->frame && !self->has_told_state) {
        self->draws %= DRAWS_BEFORE_REPEATING;
        tell_state(self);
    }
    self->has_told_state = true;
    self->local_laps = 0;
    return cset_ask(action, current_line(self), (cset_word)address, (cset_word)value,
                    (cset_word)expect, detail);
}
