#include "frontend/plain_c/analysis/prune.h"

#include "frontend/plain_c/analysis/loops.h"

typedef struct {
    uint32_t block, branch;
} control_dependence;

typedef struct {
    flow_graph graph;
    uint32_t *after; /* each block's post-dominator */
    ARRAY(control_dependence) dependences;
    bool *block_matters;
    bool has_effect, result_matters;
} pruned_function;

typedef struct {
    ir_code *code;
    const points_to *pointers;
    pruned_function *functions;
    bool *is_kept;   /* by instruction */
    bool *is_needed; /* by register */
    uint64_t *read;  /* objects that something reads that is kept */
    bool changed;
} pruning;

static void raise_flag(pruning *self, bool *flag) {
    self->changed |= !*flag;
    *flag = true;
}

static bool *need_of(const pruning *self, uint32_t function, uint32_t number) {
    return &self->is_needed[self->pointers->first_register[function] + number];
}

static void need(pruning *self, uint32_t function, ir_operand operand) {
    if (operand >= 0)
        raise_flag(self, need_of(self, function, (uint32_t)operand));
}

static bool result_is_needed(const pruning *self, uint32_t function, const ir_instruction *step) {
    for (uint32_t i = 0; i < step->result_count; i++)
        if (*need_of(self, function, step->result + i))
            return true;
    return false;
}

/* An address that points to no object is null, or made of a number. */
static bool access_has_effect(const pruning *self, uint32_t function, ir_operand address,
                              bool writes) {
    const points_to *pointers = self->pointers;
    const uint64_t *targets = targets_of(pointers, function, address);
    return bit_set_next(targets, pointers->words, 0) == SIZE_MAX ||
           bit_sets_meet(targets, pointers->shared, pointers->words) ||
           bit_sets_meet(targets, pointers->indexed, pointers->words) ||
           (writes && bit_sets_meet(targets, self->read, pointers->words));
}

static void note_read(pruning *self, uint32_t function, ir_operand address) {
    self->changed |= bit_set_add_all(self->read, targets_of(self->pointers, function, address),
                                     self->pointers->words);
}

static bool call_has_effect(const pruning *self, uint32_t function, const ir_instruction *call) {
    if (call->opcode == IR_CALL_POINTER)
        return true;
    if (self->code->functions.items[call->target].count)
        return self->functions[call->target].has_effect;
    const library_traits *traits = &self->pointers->library[call->target];
    bool only_formats = argument_use(traits, call->operand_count + 1) == 'r';
    for (uint32_t i = 0; i < call->operand_count; i++) {
        char use = argument_use(traits, i);
        if ((use == 'w' || (use == 'r' && !only_formats)) &&
            access_has_effect(self, function, ir_operands(self->code, call)[i], use == 'w'))
            return true;
    }
    return traits->has_effect;
}

static bool has_effect(const pruning *self, uint32_t function, const ir_instruction *step) {
    if (ir_is_call(step->opcode))
        return call_has_effect(self, function, step);
    if (ir_is_access(step->opcode))
        return access_has_effect(self, function, ir_operands(self->code, step)[0],
                                 step->opcode != IR_LOAD);
    return step->opcode == IR_BOUND || step->opcode == IR_FENCE || step->opcode == IR_UNREACHABLE ||
           step->opcode == IR_UNMODELLED;
}

static bool needs_argument(const pruning *self, uint32_t callee, uint32_t index) {
    const ir_function *called = &self->code->functions.items[callee];
    if (!called->count)
        return argument_use(&self->pointers->library[callee], index) != '-';
    return index < called->parameter_count ? *need_of(self, callee, index) : called->is_variadic;
}

static void keep_call(pruning *self, uint32_t function, const ir_instruction *call) {
    size_t count;
    const uint32_t *callees = callees_of(self->pointers, call, &count);
    uint32_t first = call->opcode == IR_CALL_POINTER;
    const ir_operand *operands = ir_operands(self->code, call);
    if (first)
        need(self, function, operands[0]);
    for (size_t i = 0; i < count; i++) {
        if (result_is_needed(self, function, call))
            raise_flag(self, &self->functions[callees[i]].result_matters);
        for (uint32_t j = 0; first + j < call->operand_count; j++) {
            if (first || needs_argument(self, callees[i], j))
                need(self, function, operands[first + j]);
            if (!self->code->functions.items[callees[i]].count &&
                argument_use(&self->pointers->library[callees[i]], j) == 'r')
                note_read(self, function, operands[first + j]);
        }
    }
}

static void consider(pruning *self, uint32_t function, size_t block, uint32_t index) {
    const ir_instruction *step = &self->code->instructions.items[index];
    pruned_function *home = &self->functions[function];
    if (has_effect(self, function, step))
        raise_flag(self, &home->has_effect);
    else if (!self->is_kept[index] && !result_is_needed(self, function, step) &&
             !(step->opcode == IR_RETURN && home->result_matters))
        return;
    raise_flag(self, &self->is_kept[index]);
    raise_flag(self, &home->block_matters[block]);
    need(self, function, step->base);
    if (ir_is_call(step->opcode)) {
        keep_call(self, function, step);
        return;
    }
    for (uint32_t i = 0; i < step->operand_count; i++)
        need(self, function, ir_operands(self->code, step)[i]);
    if (ir_is_access(step->opcode) && step->opcode != IR_STORE)
        note_read(self, function, ir_operands(self->code, step)[0]);
}

static void sweep(pruning *self, uint32_t function) {
    const pruned_function *home = &self->functions[function];
    for (size_t block = home->graph.count; block-- > 0;)
        for (uint32_t i = home->graph.items[block].last + 1; i-- > home->graph.items[block].first;)
            consider(self, function, block, i);
    ARRAY_EACH(each, &home->dependences)
        if (home->block_matters[each->block])
            raise_flag(self, &self->is_kept[each->branch]);
}

static void prepare(pruning *self, uint32_t function, const bool *is_random) {
    pruned_function *home = &self->functions[function];
    home->graph = flow_graph_of(self->code, &self->code->functions.items[function]);
    home->after = post_dominators(&home->graph);
    home->block_matters = ends_of_open_loops(self->code, &home->graph, is_random);
    home->result_matters = self->code->functions.items[function].is_entry;
    size_t count = home->graph.count;
    for (size_t i = 0; i < count; i++) {
        const basic_block *block = &home->graph.items[i];
        home->has_effect |= home->block_matters[i];
        if (block->successor_count < 2)
            continue;
        self->is_kept[block->last] = home->after[i] == count || home->block_matters[i];
        for (uint32_t j = 0; j < 2; j++)
            for (uint32_t on = block->successors[j]; on != home->after[i] && on != count;
                 on = home->after[on])
                ARRAY_PUSH(&home->dependences, (control_dependence){on, block->last});
    }
}

/* Those that call rand or read a clock, in any number of steps. */
static bool *random_functions(const ir_code *code, const library_traits *library) {
    bool *is_random = allocate(code->functions.count + 1, sizeof *is_random);
    for (bool grew = true; grew;) {
        grew = false;
        for (size_t i = code->functions.count; i-- > 0;) {
            const ir_function *function = &code->functions.items[i];
            bool found = !function->count && library[i].is_random;
            for (uint32_t j = 0; j < function->count && !found; j++) {
                const ir_instruction *step = &code->instructions.items[function->first + j];
                found = step->opcode == IR_CALL && is_random[step->target];
            }
            grew |= found != is_random[i];
            is_random[i] = found;
        }
    }
    return is_random;
}

static void rewrite(const pruning *self, uint32_t function, size_t block, uint32_t index) {
    ir_instruction *step = &self->code->instructions.items[index];
    const pruned_function *home = &self->functions[function];
    if (!self->is_kept[index]) {
        ir_instruction dropped = {.base = IR_ZERO, .at = step->at, .target = step->target};
        dropped.opcode = step->opcode == IR_BRANCH     ? IR_JUMP
                         : ir_ends_block(step->opcode) ? step->opcode
                                                       : IR_NOTHING;
        if (step->opcode == IR_BRANCH)
            dropped.target = home->graph.items[home->after[block]].first;
        *step = dropped;
    } else if (step->opcode == IR_CALL) {
        for (uint32_t i = 0; i < step->operand_count; i++)
            if (!needs_argument(self, step->target, i))
                ir_operands(self->code, step)[i] = IR_ZERO;
    } else if (step->opcode == IR_CAS) {
        step->number = *need_of(self, function, step->result);
    } else if (step->opcode == IR_ALLOCATE) {
        step->variant = bit_set_has(self->pointers->escaped, self->pointers->object_of[index]);
    }
}

/* The notes. These run before any instruction is rewritten. */

static bool keeps_stores_to(const pruning *self, size_t object) {
    const points_to *pointers = self->pointers;
    return bit_set_has(self->read, object) || bit_set_has(pointers->shared, object) ||
           bit_set_has(pointers->indexed, object) || !bit_set_has(pointers->written, object);
}

/* What is read for its effect alone is still read. No rewriting depends on these registers. */
static void count_reads_as_needed(pruning *self, uint32_t function) {
    const ir_function *home = &self->code->functions.items[function];
    for (uint32_t i = home->first; i < home->first + home->count; i++) {
        const ir_instruction *step = &self->code->instructions.items[i];
        if (self->is_kept[i] && (step->opcode == IR_LOAD || step->opcode == IR_UPDATE))
            for (uint32_t j = 0; j < step->result_count; j++)
                *need_of(self, function, step->result + j) = true;
    }
}

static bool note_holds(const pruning *self, uint32_t function, const ir_note *note) {
    if (note->operand >= 0 && !*need_of(self, function, (uint32_t)note->operand))
        return false;
    const uint64_t *targets = targets_of(self->pointers, function, note->operand);
    MEMBER_EACH(object, targets, self->pointers->words)
        if (note->kind == IR_NOTE_ADDRESS && !keeps_stores_to(self, object))
            return false;
    return true;
}

/* Marks the blocks that can be reached from `block` before `end`; by all branches, or else only as
 * the pruned code goes. */
static void mark_blocks(const pruning *self, const pruned_function *home, uint32_t block,
                        uint32_t end, bool as_pruned, bool *is_marked) {
    const basic_block *from = &home->graph.items[block];
    bool skips = as_pruned && from->successor_count == 2 && !self->is_kept[from->last];
    for (uint32_t i = 0; i < from->successor_count; i++) {
        uint32_t next = skips ? home->after[block] : from->successors[i];
        if (next != end && !is_marked[next]) {
            is_marked[next] = true;
            mark_blocks(self, home, next, end, as_pruned, is_marked);
        }
    }
}

typedef ARRAY(ir_note) note_list;

/* A branch that is dropped skips blocks, and with them whatever they give to variables. */
static void lose_skipped_values(const pruning *self, const pruned_function *home, uint32_t block,
                                const ir_note *note, note_list *corrected) {
    const ir_note *end = self->code->notes.items + self->code->notes.count;
    bool *is_skipped = allocate(home->graph.count, sizeof *is_skipped);
    mark_blocks(self, home, block, home->after[block], false, is_skipped);
    for (size_t i = 0; i < home->graph.count; i++)
        for (; note != end && note->instruction <= home->graph.items[i].last; note++)
            if (is_skipped[i] && (note->kind == IR_NOTE_VALUE || note->kind == IR_NOTE_LOST))
                ARRAY_PUSH(corrected, (ir_note){home->graph.items[block].last, IR_NOTE_LOST,
                                                note->subject, IR_ZERO, note->offset, note->size});
    free(is_skipped);
}

/* `next` is the function's first note, and then the next function's. */
static void correct_notes(pruning *self, uint32_t function, size_t *next, note_list *corrected) {
    const pruned_function *home = &self->functions[function];
    const ir_note *notes = self->code->notes.items;
    size_t first = *next;
    bool *runs = allocate(home->graph.count + 1, sizeof *runs);
    if ((runs[0] = home->graph.count && (home->has_effect || home->result_matters)))
        mark_blocks(self, home, 0, (uint32_t)home->graph.count, true, runs);
    for (uint32_t i = 0; i < home->graph.count; i++) {
        const basic_block *block = &home->graph.items[i];
        for (; *next < self->code->notes.count && notes[*next].instruction <= block->last;
             ++*next) {
            ir_note note = notes[*next];
            if (!note_holds(self, function, &note))
                note = (ir_note){note.instruction, IR_NOTE_LOST, note.subject,
                                 IR_ZERO,          note.offset,  note.size};
            if (runs[i] || note.kind != IR_NOTE_LINE)
                ARRAY_PUSH(corrected, note);
        }
        if (runs[i] && block->successor_count == 2 && !self->is_kept[block->last])
            lose_skipped_values(self, home, i, notes + first, corrected);
    }
    free(runs);
}

static void correct_all_notes(pruning *self) {
    ir_code *code = self->code;
    note_list corrected = {0};
    size_t next = 0;
    for (uint32_t i = 0; i < code->functions.count; i++) {
        count_reads_as_needed(self, i);
        correct_notes(self, i, &next, &corrected);
    }
    ARRAY_FREE(&code->notes);
    ARRAY_COPY(&code->notes, &corrected);
    ARRAY_FREE(&corrected);
    for (size_t i = 0; i < code->globals.count; i++)
        code->globals.items[i].is_pruned = !keeps_stores_to(self, FIRST_GLOBAL + i);
}

void prune(ir_code *code, const points_to *pointers) {
    uint32_t count = (uint32_t)code->functions.count;
    pruning self = {code,
                    pointers,
                    allocate(count + 1, sizeof(pruned_function)),
                    allocate(code->instructions.count + 1, sizeof(bool)),
                    allocate(pointers->register_count + 1, sizeof(bool)),
                    allocate(pointers->words, sizeof(uint64_t)),
                    true};
    for (size_t i = 0; i < code->globals.count; i++)
        if (code->globals.items[i].is_constant) /* to write one is to crash */
            bit_set_add(self.read, FIRST_GLOBAL + i);
    bool *is_random = random_functions(code, pointers->library);
    for (uint32_t i = 0; i < count; i++)
        prepare(&self, i, is_random);
    free(is_random);
    while (self.changed) {
        self.changed = false;
        for (uint32_t i = 0; i < count; i++)
            sweep(&self, i);
    }
    correct_all_notes(&self);
    for (uint32_t i = 0; i < count; i++) {
        pruned_function *home = &self.functions[i];
        for (size_t block = 0; block < home->graph.count; block++)
            for (uint32_t j = home->graph.items[block].first; j <= home->graph.items[block].last;
                 j++)
                rewrite(&self, i, block, j);
        ARRAY_FREE(&home->graph);
        ARRAY_FREE(&home->dependences);
        free(home->after);
        free(home->block_matters);
    }
    free(self.functions);
    free(self.is_kept);
    free(self.is_needed);
    free(self.read);
}
