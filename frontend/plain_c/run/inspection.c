#include "frontend/plain_c/run/inspection.h"

#include <string.h>

#include "engine/fiber/fiber.h"

enum { MOST_CALLS = FIBER_STACK_SIZE / (2 * sizeof(c_frame)), MOST_PASSED_NOTES = 1 << 16 };

c_inspection *inspection_new(const c_runnable *program) {
    const ir_code *code = &program->image.code;
    c_inspection *self = allocate(1, sizeof *self);
    self->program = program;
    ARRAY_RESERVE(&self->calls, MOST_CALLS);
    ARRAY_RESERVE(&self->passed, MOST_PASSED_NOTES);
    ARRAY_RESERVE(&self->started, code->names.count);
    self->first_note = allocate(code->instructions.count + 1, sizeof *self->first_note);
    for (uint32_t i = 0, note = 0; i <= code->instructions.count; self->first_note[i++] = note)
        while (note < code->notes.count && code->notes.items[note].instruction < i)
            note++;
    self->unset_flags = allocate(code->names.count, sizeof *self->unset_flags);
    for (size_t i = 0; i < code->names.count; i++)
        self->unset_flags[i] = &self->unset;
    return self;
}

void inspection_free(c_inspection *self) {
    if (!self)
        return;
    ARRAY_FREE(&self->calls);
    ARRAY_FREE(&self->passed);
    ARRAY_FREE(&self->started);
    free(self->first_note);
    free((void *)self->unset_flags);
    free(self);
}

bool is_users_function(const c_runnable *program, const ir_function *function) {
    return function->at && !(function->is_entry && program->has_hidden_adapter);
}

static void enter(c_inspection *self, const c_frame *frame, uint32_t instruction) {
    const ir_code *code = &self->program->image.code;
    const ir_function *function = code->functions.items;
    while (instruction - function->first >= function->count)
        function++;
    uint32_t first = self->first_note[function->first];
    inspected_call call = {frame, function, .is_users = is_users_function(self->program, function),
                           .notes = code->notes.items + first,
                           .note_count =
                               self->first_note[function->first + function->count] - first};
    if (self->passed.count + call.note_count <= MOST_PASSED_NOTES) {
        call.passed = self->passed.items + self->passed.count;
        memset(call.passed, 0, call.note_count * sizeof *call.passed);
        self->passed.count += call.note_count;
    }
    self->calls.items[self->calls.count++] = call;
}

static void leave_if_returned(c_inspection *self) {
    const inspected_call *call = self->calls.count ? &ARRAY_LAST(&self->calls) : NULL;
    if (!call ||
        self->program->image.code.instructions.items[call->instruction].opcode != IR_RETURN)
        return;
    self->passed.count -= call->passed ? call->note_count : 0;
    self->calls.count--;
}

static void start_line(c_inspection *self, inspected_call *call, ir_name line) {
    if (line == call->line || !call->is_users)
        return;
    call->line = line;
    ARRAY_EACH(listed, &self->started)
        if (*listed == line)
            return;
    self->started.items[self->started.count++] = line;
}

void inspection_follow(c_inspection *self, const c_thread *thread) {
    const ir_code *code = &self->program->image.code;
    uint32_t instruction = (uint32_t)(thread->frame->now - code->instructions.items);
    self->thread = thread;
    leave_if_returned(self);
    if (!self->calls.count || ARRAY_LAST(&self->calls).frame != thread->frame)
        enter(self, thread->frame, instruction);
    inspected_call *call = &ARRAY_LAST(&self->calls);
    call->instruction = instruction;
    for (uint32_t i = self->first_note[instruction]; i < self->first_note[instruction + 1]; i++) {
        const ir_note *note = &code->notes.items[i];
        if (note->kind == IR_NOTE_LINE)
            start_line(self, call, note->subject);
        else if (call->passed)
            call->passed[note - call->notes] =
                (passed_note){value_of(thread, note->operand), ++self->time};
    }
}
