#include "frontend/plain_c/run/interpreter.h"

#include <string.h>

#include "engine/coverage.h"
#include "engine/fiber/fiber.h"
#include "frontend/plain_c/run/access.h"
#include "frontend/plain_c/run/compute.h"
#include "frontend/plain_c/run/inspection.h"

enum {
    STACK_BUDGET = FIBER_STACK_SIZE - (64 << 10),
    LARGEST_VARIABLE = 128 << 10,
    MOST_VARIABLES = 1 << 12,
};
/* The first byte of a thread's block. */
enum { THREAD_IS_NEW, THREAD_HAS_VARIABLES, THREAD_HAS_STARTED };

typedef struct {
    const c_value *arguments;
    uint32_t count;
    c_value *results;
    uint32_t result_count;
} c_call;

static void call_function(c_thread *self, uint32_t index, const c_call *call);

static void check_stack(c_thread *self, size_t more) {
    if ((size_t)(self->stack_start - (const char *)__builtin_frame_address(0)) + more >
        STACK_BUDGET)
        thread_crash(self, "overflowed its stack");
}

/* Variables. */

static size_t room_for(uint64_t size) {
    return sizeof(stack_variable) + (size + 7) / 8 * sizeof(c_value);
}

/* An array whose length varies is made anew in each round of a loop. */
static stack_variable *spare_room(c_frame *frame, size_t room) {
    for (stack_variable **link = &frame->spares; *link; link = &(*link)->below) {
        stack_variable *spare = *link;
        if (spare->capacity >= room) {
            *link = spare->below;
            return spare;
        }
    }
    return NULL;
}

/* Its address also tells where in the code it was made, so that a stale one seldom fits. */
static uint64_t push_variable(c_thread *self, stack_variable *made, uint64_t size, bool is_shared) {
    const ir_instruction *step = self->frame->now;
    uint64_t place = (uint64_t)(step - self->image->code.instructions.items) % UINT8_MAX;
    *made = (stack_variable){self->variables, .size = size, .capacity = made->capacity,
                             .name = step->opcode == IR_ALLOCATE ? step->target : 0,
                             .depth = self->variables ? self->variables->depth + 1 : 1};
    if (made->depth == MOST_VARIABLES)
        thread_crash(self, "overflowed its stack");
    made->address = is_shared ? (uint64_t)thread_ask(self, CSET_DO_NEW_BLOCK, 0, size, false, NULL)
                              : (uint64_t)STACK_REGION << REGION_SHIFT | place << 32 |
                                    (uint64_t)made->depth << VARIABLE_SHIFT;
    for (size_t i = 0; !is_shared && i * sizeof(uint64_t) < size; i++)
        made->words[i] = (c_value){0, UINT64_MAX, NEVER_SET};
    self->variables = made;
    return made->address;
}

static uint64_t variable_size(c_thread *self, const ir_instruction *step) {
    c_value count = value_of(self, ir_operands(&self->image->code, step)[0]);
    uint64_t size;
    if (__builtin_mul_overflow(certain(self, count, "took an array's length from"),
                               (uint64_t)step->number, &size) ||
        size > INT32_MAX)
        thread_crash(self, "overflowed its stack");
    if (size > LARGEST_VARIABLE)
        thread_give_up(self, "has a local variable of more than %d KB, which is not modelled",
                       LARGEST_VARIABLE >> 10);
    return size;
}

/* Calls. */

static uint32_t function_at(c_thread *self, c_value pointer) {
    uint64_t address = certain(self, pointer, "called a pointer that came from");
    uint64_t index = (address & low_bits(REGION_SHIFT)) >> FUNCTION_SHIFT;
    if (address >> REGION_SHIFT != FUNCTION_REGION || address & low_bits(FUNCTION_SHIFT) ||
        index >= self->image->code.functions.count)
        thread_crash(self, address ? "called a pointer to no function" : "called a null pointer");
    return (uint32_t)index;
}

static void call_library(c_thread *self, uint32_t index, const c_call *call) {
    const ir_code *code = &self->image->code;
    library_call made = {self, ir_text(code, code->functions.items[index].name), call->arguments,
                         call->count, .bits = self->frame->now->bits};
    c_value result = ((const c_runnable *)self->image)->library[index]->code(&made);
    for (uint32_t i = 0; i < call->result_count; i++)
        call->results[i] = i ? made.second_result : result;
}

__attribute__((noinline)) static void perform_call(c_thread *self, const ir_instruction *step) {
    const ir_operand *operands = ir_operands(&self->image->code, step);
    uint32_t first = step->opcode == IR_CALL_POINTER;
    uint32_t callee = first ? function_at(self, value_of(self, operands[0])) : step->target;
    uint32_t count = step->operand_count - first;
    c_value arguments[count + MIN_ARGUMENTS];
    memset(arguments, 0, sizeof arguments);
    for (uint32_t i = 0; i < count; i++)
        arguments[i] = value_of(self, operands[first + i]);
    c_call call = {arguments, count, &self->frame->registers[step->result], step->result_count};
    if (self->image->code.functions.items[callee].count)
        call_function(self, callee, &call);
    else
        call_library(self, callee, &call);
    if (call.result_count) /* which a call without a prototype may take for a narrower one */
        call.results[0] = cut_value(self, call.results[0], step->bits);
}

static void perform(c_thread *self, const ir_instruction *step) {
    if (ir_is_access(step->opcode))
        perform_access(self, step);
    else if (ir_is_call(step->opcode))
        perform_call(self, step);
    else if (step->opcode == IR_UNREACHABLE)
        thread_crash(self, "reached code that it declares unreachable");
    else if (step->opcode == IR_UNMODELLED)
        thread_give_up(self, "%s, which is not modelled",
                       ir_text(&self->image->code, step->target));
    else if (step->opcode == IR_FENCE)
        thread_ask(self, CSET_DO_FENCE, 0, step->variant ? CSET_ACQ_REL : step->order, 0, NULL);
    else if (step->opcode != IR_NOTHING)
        compute(self, step);
}

/* As a compiler would, unless a variable of the frame's must outlast the call. Otherwise a retry by
 * recursion would never come back to a state that it was in. */
static bool starts_again(const c_thread *self, const ir_instruction *step) {
    return self->image->live.at[step - self->image->code.instructions.items].starts_again &&
           self->variables == self->frame->callers_variables;
}

__attribute__((noinline)) static const ir_instruction *start_again(c_thread *self,
                                                                   const ir_instruction *call) {
    const ir_code *code = &self->image->code;
    c_value arguments[call->operand_count + 1];
    for (uint32_t i = 0; i < call->operand_count; i++)
        arguments[i] = value_of(self, ir_operands(code, call)[i]);
    memcpy(self->frame->registers, arguments, call->operand_count * sizeof *arguments);
    return &code->instructions.items[code->functions.items[call->target].first];
}

static void note_running(c_thread *self, atomic_bool *line_has_run) {
    if (self->inspection)
        inspection_follow(self->inspection, self);
    else
        atomic_store_explicit(line_has_run, true, memory_order_relaxed);
}

/* Runs until an instruction that only the frame's own function can serve. */
static const ir_instruction *run_from(c_thread *self, const ir_instruction *next) {
    const ir_code *code = &self->image->code;
    /* An inspection's flags are never set, so it costs other runs no test of their own. */
    atomic_bool *const *has_run =
        self->inspection ? self->inspection->unset_flags : ((c_runnable *)self->image)->has_run;
    for (;;) {
        const ir_instruction *step = self->frame->now = next++;
        if (has_run[step->at] && !atomic_load_explicit(has_run[step->at], memory_order_relaxed))
            note_running(self, has_run[step->at]);
        self->has_told_state = false;
        if (step->opcode == IR_ALLOCATE || step->opcode == IR_RETURN)
            return step;
        if (step->opcode == IR_CALL && starts_again(self, step)) {
            next = start_again(self, step);
            continue;
        }
        if (step->opcode != IR_JUMP && step->opcode != IR_BRANCH) {
            perform(self, step);
            continue;
        }
        if (ir_jumps_back(code, step))
            thread_note_lap(self);
        bool jumps = step->opcode == IR_JUMP ||
                     certain(self, value_of(self, ir_operands(code, step)[0]), "branched on");
        next = code->instructions.items + (jumps ? step->target : step->number);
    }
}

static void pass_more_arguments(c_thread *self, stack_variable *room, const c_value *arguments,
                                uint32_t count) {
    room->capacity = 0;
    self->frame->more_arguments = push_variable(self, room, count * sizeof(uint64_t), false);
    memcpy(room->words, arguments, count * sizeof *arguments);
}

static void call_function(c_thread *self, uint32_t index, const c_call *call) {
    const ir_code *code = &self->image->code;
    const ir_function *function = &code->functions.items[index];
    const c_value never_set = {0, UINT64_MAX, NEVER_SET};
    check_stack(self, function->register_count * sizeof(c_value));
    c_value *registers = __builtin_alloca((function->register_count + 1) * sizeof(c_value));
    memset(registers, 0, function->register_count * sizeof(c_value));
    uint32_t named = function->parameter_count;
    for (uint32_t i = 0; i < named; i++)
        registers[i] = i < call->count ? call->arguments[i] : never_set;
    c_frame frame = {self->frame, &code->instructions.items[function->first], registers,
                     .callers_variables = self->variables};
    uint32_t kept = self->variables ? self->variables->depth : 0;
    self->frame = &frame;
    if (function->is_variadic && call->count >= named)
        pass_more_arguments(self, __builtin_alloca(room_for((call->count - named) * 8ULL)),
                            call->arguments + named, call->count - named);
    const ir_instruction *step = frame.now;
    for (; (step = run_from(self, step))->opcode == IR_ALLOCATE; step++) {
        uint64_t size = variable_size(self, step);
        size_t room = room_for(step->variant ? 0 : size);
        stack_variable *made = spare_room(&frame, room);
        if (!made) {
            check_stack(self, room);
            made = __builtin_alloca(room);
            made->capacity = room;
        }
        registers[step->result] = known_value(push_variable(self, made, size, step->variant));
    }
    release_variables(self, kept);
    for (uint32_t i = 0; i < call->result_count; i++)
        call->results[i] =
            i < step->operand_count ? value_of(self, ir_operands(code, step)[i]) : never_set;
    self->frame = frame.caller;
}

/* Operations. */

static c_value call_entry(c_thread *self, uint32_t function, uint64_t argument) {
    c_value result = {0};
    self->entry = function;
    call_function(self, function, &(c_call){&(c_value){.bits = argument}, 1, &result, 1});
    return result;
}

static c_thread begin(c_runnable *program, int function, const char *stack_start) {
    const ir_code *code = &program->image.code;
    const char *at = function >= 0 ? ir_text(code, code->functions.items[function].at) : "";
    c_thread thread = {&program->image, *at ? at : "cset_create:1", .stack_start = stack_start,
                       .inspection = program->inspection};
    thread_enter_loop(&thread);
    return thread;
}

static void prepare_thread(c_runnable *program, c_thread *self, uint64_t wanted) {
    if (runnable_has_thread_block(program))
        self->blocks[IN_THREAD] = (uint64_t)thread_ask(self, CSET_DO_MINE, 0, 0, 0, NULL);
    if (!program->image.starts_threads)
        return;
    uint64_t own = self->blocks[IN_THREAD];
    uint64_t reached = load_value(self, own, 1, (access_manner){0}).bits;
    if (reached >= wanted)
        return;
    if (reached == THREAD_IS_NEW)
        initialize_globals(self, IN_THREAD);
    store_value(self, own, 1, (access_manner){0}, known_value(wanted));
    if (wanted == THREAD_HAS_STARTED && program->start_thread >= 0)
        call_entry(self, (uint32_t)program->start_thread,
                   runnable_asks_thread_id(program)
                       ? (uint64_t)thread_ask(self, CSET_DO_THREAD_ID, 0, 0, 0, NULL)
                       : 0);
}

cset_word interpret_create(c_runnable *self) {
    c_thread thread = begin(self, self->create, __builtin_frame_address(0));
    const cset_layout *globals = &self->image.blocks[IN_ROOT].type.layout;
    thread.blocks[IN_ROOT] =
        (uint64_t)thread_ask(&thread, CSET_DO_NEW_BLOCK, 0, globals->size, true, globals);
    initialize_globals(&thread, IN_ROOT);
    prepare_thread(self, &thread, THREAD_HAS_VARIABLES);
    for (uint32_t i = 0; i < self->image.code.functions.count; i++)
        if (self->image.code.functions.items[i].is_constructor)
            call_entry(&thread, i, 0);
    if (self->create >= 0)
        call_entry(&thread, (uint32_t)self->create, 0);
    return (cset_word)thread.blocks[IN_ROOT];
}

int64_t interpret_operation(c_runnable *self, const c_entry *entry, cset_word root, cset_key key) {
    c_thread thread = begin(self, (int)entry->function, __builtin_frame_address(0));
    thread.blocks[IN_ROOT] = (uint64_t)root;
    thread.has_key = entry->key_bits;
    thread.key = entry->key_bits ? key : 0;
    prepare_thread(self, &thread, THREAD_HAS_STARTED);
    c_value result =
        call_entry(&thread, entry->function, (uint64_t)key & low_bits(entry->key_bits));
    if (!entry->result_bits)
        return 0;
    uint64_t bits = certain(&thread, cut_value(&thread, result, entry->result_bits), "returned");
    return entry->result_is_signed ? as_signed(bits, entry->result_bits) : (int64_t)bits;
}

/* Preparing. */

void runnable_prepare(c_runnable *self) {
    const ir_code *code = &self->image.code;
    self->library = allocate(code->functions.count + 1, sizeof *self->library);
    self->image.library = allocate(code->functions.count + 1, sizeof *self->image.library);
    for (size_t i = 0; i < code->functions.count; i++) {
        if (code->functions.items[i].count)
            continue;
        self->library[i] = library_function_named(ir_text(code, code->functions.items[i].name));
        self->image.library[i] = self->library[i]->traits;
    }
    self->create = c_image_function_named(&self->image, "cset_create");
    self->start_thread = c_image_function_named(&self->image, "cset_thread");
    c_image_prepare(&self->image, self->start_thread >= 0);
    self->has_run = allocate(code->names.count + 1, sizeof *self->has_run);
}

void runnable_declare_lines(c_runnable *self, const cset_plain *plain) {
    const ir_code *code = &self->image.code;
    ARRAY_EACH(function, &code->functions) {
        for (uint32_t i = 0; i < function->count; i++) {
            const ir_instruction *step = &code->instructions.items[function->first + i];
            if (step->at && step->opcode != IR_UNREACHABLE && !self->has_run[step->at])
                self->has_run[step->at] = coverage_declare(plain, ir_text(code, step->at));
        }
    }
}

void runnable_free(c_runnable *self) {
    free((void *)self->library);
    free((void *)self->has_run);
    c_image_free(&self->image);
}

static bool calls_library(const c_runnable *self, size_t index) {
    const ir_code *code = &self->image.code;
    for (size_t i = 0; i < code->constants.count; i++)
        if (code->constants.items[i].kind == IR_FUNCTION &&
            code->constants.items[i].target == index)
            return true;
    ARRAY_EACH(step, &code->instructions)
        if (step->opcode == IR_CALL && step->target == index)
            return true;
    return false;
}

bool runnable_is_random(const c_runnable *self) {
    for (size_t i = 0; i < self->image.code.functions.count; i++)
        if (self->library[i] && self->library[i]->traits.is_random && calls_library(self, i))
            return true;
    return false;
}

static bool uses_first_parameter(const ir_code *code, const ir_function *function) {
    for (uint32_t i = 0; i < function->count && function->parameter_count; i++) {
        const ir_instruction *step = &code->instructions.items[function->first + i];
        for (uint32_t j = 0; j < step->operand_count; j++)
            if (ir_operands(code, step)[j] == 0)
                return true;
    }
    return false;
}

bool runnable_asks_thread_id(const c_runnable *self) {
    const ir_code *code = &self->image.code;
    for (size_t i = 0; i < code->functions.count; i++)
        if (self->library[i] && self->library[i]->asks_thread_id && calls_library(self, i))
            return true;
    return self->image.has_recursive_mutexes ||
           (self->start_thread >= 0 &&
            uses_first_parameter(code, &code->functions.items[self->start_thread]));
}

bool runnable_has_thread_block(const c_runnable *self) {
    return self->image.starts_threads || self->image.blocks[IN_THREAD].globals.count;
}
