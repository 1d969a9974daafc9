#include "frontend/plain_c/analysis/points_to.h"

#include <string.h>

uint64_t *targets_of(const points_to *self, uint32_t function, ir_operand operand) {
    size_t row = operand < 0 ? self->register_count + (uint32_t)~operand
                             : self->first_register[function] + (uint32_t)operand;
    return self->sets + row * self->words;
}

const uint32_t *callees_of(const points_to *self, const ir_instruction *call, size_t *count) {
    *count = call->opcode == IR_CALL ? 1 : self->taken.count;
    return call->opcode == IR_CALL ? &call->target : self->taken.items;
}

char argument_use(const library_traits *traits, size_t index) {
    size_t listed = strcspn(traits->arguments, "*");
    if (index < listed)
        return traits->arguments[index];
    return traits->arguments[listed] ? traits->arguments[listed - 1] : '-';
}

static void add_all(points_to *self, uint64_t *set, const uint64_t *more) {
    self->changed |= bit_set_add_all(set, more, self->words);
}

static void load(points_to *self, uint64_t *value, const uint64_t *address) {
    MEMBER_EACH(object, address, self->words) {
        if (bit_set_has(self->shared, object))
            self->changed |= bit_set_add(value, OUTSIDE);
        add_all(self, value, self->contents + object * self->words);
    }
}

/* `value` may be NULL, for one that cannot be a pointer. */
static void store(points_to *self, const uint64_t *address, const uint64_t *value) {
    add_all(self, self->written, address);
    if (!value)
        return;
    MEMBER_EACH(object, address, self->words) {
        /* A thread's own variables outlast the operation, and so its stack. */
        bool lasts = object < FIRST_GLOBAL + self->code->globals.count;
        add_all(self, lasts ? self->escaped : self->contents + object * self->words, value);
        if (lasts)
            self->changed |= bit_set_add(self->contents + object * self->words, OUTSIDE);
    }
}

static void follow_library(points_to *self, uint32_t function, const ir_instruction *call,
                           const library_traits *traits) {
    size_t first = call->opcode == IR_CALL_POINTER;
    const ir_operand *arguments = ir_operands(self->code, call) + first;
    size_t count = call->operand_count - first;
    uint64_t *copied = allocate(self->words, sizeof *copied);
    bit_set_add(copied, OUTSIDE);
    bool changed = self->changed;
    for (size_t i = 0; i < count; i++)
        if (argument_use(traits, i) == 'r')
            load(self, copied, targets_of(self, function, arguments[i]));
    self->changed = changed;
    for (size_t i = 0; i < count; i++) {
        const uint64_t *targets = targets_of(self, function, arguments[i]);
        char use = argument_use(traits, i);
        if (use == 's')
            add_all(self, self->escaped, targets);
        if (use == 'w')
            store(self, targets, copied);
        if (use == 'w' && call->result_count)
            add_all(self, targets_of(self, function, (ir_operand)call->result), targets);
    }
    if (call->result_count && traits->has_effect)
        self->changed |= bit_set_add(targets_of(self, function, (ir_operand)call->result), OUTSIDE);
    free(copied);
}

static void follow_call(points_to *self, uint32_t function, const ir_instruction *call,
                        uint32_t callee) {
    const ir_function *called = &self->code->functions.items[callee];
    if (!called->count) {
        follow_library(self, function, call, &self->library[callee]);
        return;
    }
    uint32_t first = call->opcode == IR_CALL_POINTER;
    for (uint32_t i = 0; first + i < call->operand_count; i++) {
        const uint64_t *given =
            targets_of(self, function, ir_operands(self->code, call)[first + i]);
        if (i < called->parameter_count)
            add_all(self, targets_of(self, callee, (ir_operand)i), given);
        else if (called->is_variadic)
            add_all(self, self->escaped, given);
    }
    for (uint32_t i = 0; i < call->result_count; i++)
        add_all(self, targets_of(self, function, (ir_operand)(call->result + i)),
                self->results + callee * self->words);
}

static void follow_access(points_to *self, uint32_t function, const ir_instruction *access) {
    const ir_operand *operands = ir_operands(self->code, access);
    const uint64_t *address = targets_of(self, function, operands[0]);
    bool is_wide = access->bits >= 64;
    /* On x86 an atomic update of any variable is a fence, so the engine must see it. */
    if (access->opcode == IR_UPDATE || access->opcode == IR_CAS)
        add_all(self, self->escaped, address);
    uint32_t values = access->result_count - (access->opcode == IR_CAS);
    for (uint32_t i = 0; i < values && is_wide; i++)
        load(self, targets_of(self, function, (ir_operand)(access->result + i)), address);
    for (uint32_t i = 1; i < access->operand_count; i++)
        store(self, address, is_wide ? targets_of(self, function, operands[i]) : NULL);
}

static void follow(points_to *self, uint32_t function, uint32_t index) {
    const ir_instruction *step = &self->code->instructions.items[index];
    const ir_operand *operands = ir_operands(self->code, step);
    uint64_t *result = targets_of(self, function, (ir_operand)step->result);
    size_t count;
    if (ir_is_call(step->opcode)) {
        const uint32_t *callees = callees_of(self, step, &count);
        for (size_t i = 0; i < count; i++)
            follow_call(self, function, step, callees[i]);
    } else if (ir_is_access(step->opcode)) {
        follow_access(self, function, step);
    } else if (step->opcode == IR_ALLOCATE) {
        self->changed |= bit_set_add(result, self->object_of[index]);
    } else if (step->opcode == IR_INDEX) {
        add_all(self, result, targets_of(self, function, operands[0]));
        if (operands[1] >= 0)
            add_all(self, self->indexed, result);
    } else if (step->opcode == IR_RETURN) {
        for (uint32_t i = 0; i < step->operand_count; i++)
            add_all(self, self->results + function * self->words,
                    targets_of(self, function, operands[i]));
    } else if (step->bits >= 64 && step->opcode != IR_COMPARE) {
        for (uint32_t i = 0; i < step->result_count * step->operand_count; i++)
            add_all(self, result + i / step->operand_count * self->words,
                    targets_of(self, function, operands[i % step->operand_count]));
    }
}

static void spread_escapes(points_to *self) {
    const ir_code *code = self->code;
    MEMBER_EACH(object, self->escaped, self->words)
        add_all(self, self->escaped, self->contents + object * self->words);
    add_all(self, self->written, self->escaped);
    MEMBER_EACH(object, self->written, self->words) {
        const ir_global *global =
            object >= FIRST_GLOBAL && object - FIRST_GLOBAL < code->globals.count
                ? &code->globals.items[object - FIRST_GLOBAL]
                : NULL;
        bool is_private = !global || global->is_thread_local;
        if (!is_private || bit_set_has(self->escaped, object))
            self->changed |= (!global || !global->is_constant) && bit_set_add(self->shared, object);
    }
}

static void note_address(points_to *self, ir_operand operand, bool *is_taken) {
    const ir_constant *constant = operand < 0 ? ir_constant_of(self->code, operand) : NULL;
    if (constant && constant->kind == IR_GLOBAL)
        bit_set_add(targets_of(self, 0, operand), FIRST_GLOBAL + constant->target);
    if (constant && constant->kind == IR_FUNCTION && !is_taken[constant->target]) {
        is_taken[constant->target] = true;
        ARRAY_PUSH(&self->taken, constant->target);
    }
}

static void start(points_to *self) {
    const ir_code *code = self->code;
    bool *is_taken = allocate(code->functions.count + 1, sizeof *is_taken);
    for (size_t i = 0; i < code->constants.count; i++)
        note_address(self, ~(ir_operand)i, is_taken);
    free(is_taken);
    bit_set_add(self->escaped, OUTSIDE);
    ARRAY_EACH(word, &code->relocations) {
        add_all(self, self->escaped, targets_of(self, 0, word->address));
        bit_set_add(self->contents + (FIRST_GLOBAL + word->global) * self->words, OUTSIDE);
    }
}

points_to points_to_of(const ir_code *code, const library_traits *library) {
    points_to self = {code, library, .changed = true};
    self.first_register = allocate(code->functions.count + 1, sizeof(uint32_t));
    for (size_t i = 0; i < code->functions.count; i++) {
        self.first_register[i] = self.register_count;
        self.register_count += code->functions.items[i].register_count;
    }
    size_t objects = FIRST_GLOBAL + code->globals.count;
    self.object_of = allocate(code->instructions.count + 1, sizeof(uint32_t));
    for (size_t i = 0; i < code->instructions.count; i++)
        if (code->instructions.items[i].opcode == IR_ALLOCATE)
            self.object_of[i] = (uint32_t)objects++;
    self.words = bit_set_words(objects);
    size_t bytes = self.words * sizeof(uint64_t);
    self.sets = allocate(self.register_count + code->constants.count, bytes);
    self.contents = allocate(objects, bytes);
    self.results = allocate(code->functions.count + 1, bytes);
    self.escaped = allocate(1, bytes);
    self.written = allocate(1, bytes);
    self.indexed = allocate(1, bytes);
    self.shared = allocate(1, bytes);
    start(&self);
    while (self.changed) {
        self.changed = false;
        for (uint32_t i = 0; i < code->functions.count; i++)
            for (uint32_t j = 0; j < code->functions.items[i].count; j++)
                follow(&self, i, code->functions.items[i].first + j);
        spread_escapes(&self);
    }
    return self;
}

void points_to_free(points_to *self) {
    void *owned[] = {self->first_register, self->object_of, self->taken.items, self->sets,
                     self->contents,       self->results,   self->escaped,     self->written,
                     self->indexed,        self->shared};
    for (size_t i = 0; i < COUNT_OF(owned); i++)
        free(owned[i]);
}
