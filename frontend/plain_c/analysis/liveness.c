#include "frontend/plain_c/analysis/liveness.h"

#include <string.h>

#include "frontend/plain_c/analysis/bit_set.h"
#include "frontend/plain_c/analysis/flow.h"

enum { LONGEST_WAY_TO_RETURN = 64 };

typedef struct {
    const ir_code *code;
    uint32_t function;
    liveness *notes; /* NULL until the sets are complete */
    size_t words;
    uint64_t *at_starts, *live;
} backward_walk;

static bool returns_its_result(const ir_code *code, const ir_instruction *call) {
    ir_operand held = call->result_count ? (ir_operand)call->result : IR_ZERO;
    const ir_instruction *next = call + 1;
    for (int steps = 0; steps < LONGEST_WAY_TO_RETURN && call->result_count <= 1; steps++) {
        const ir_operand *operands = ir_operands(code, next);
        if (next->opcode == IR_RETURN)
            return !next->operand_count || operands[0] == held;
        if (next->opcode == IR_MOVE && operands[0] == held && next->bits >= call->bits)
            held = (ir_operand)next->result;
        else if (next->opcode != IR_NOTHING && next->opcode != IR_JUMP)
            return false;
        next = next->opcode == IR_JUMP ? &code->instructions.items[next->target] : next + 1;
    }
    return false;
}

static void note(const backward_walk *self, uint32_t index) {
    if (!self->notes)
        return;
    const ir_instruction *step = &self->code->instructions.items[index];
    live_registers *noted = &self->notes->at[index];
    noted->first = (uint32_t)self->notes->registers.count;
    MEMBER_EACH(number, self->live, self->words)
        ARRAY_PUSH(&self->notes->registers, (uint32_t)number);
    noted->count = (uint32_t)self->notes->registers.count - noted->first;
    noted->starts_again =
        step->opcode == IR_CALL && step->target == self->function &&
        step->operand_count == self->code->functions.items[step->target].parameter_count &&
        returns_its_result(self->code, step);
}

static void step_back(const backward_walk *self, uint32_t index) {
    const ir_instruction *step = &self->code->instructions.items[index];
    bool enters_code = step->opcode == IR_CALL && self->code->functions.items[step->target].count;
    for (uint32_t i = 0; i < step->result_count; i++)
        bit_set_remove(self->live, step->result + i);
    if (enters_code)
        note(self, index);
    for (uint32_t i = 0; i <= step->operand_count; i++) {
        ir_operand used = i < step->operand_count ? ir_operands(self->code, step)[i] : step->base;
        if (used >= 0)
            bit_set_add(self->live, (size_t)used);
    }
    if (!enters_code &&
        (ir_is_access(step->opcode) || ir_is_call(step->opcode) || step->opcode == IR_ALLOCATE ||
         step->opcode == IR_FENCE || step->opcode == IR_RETURN || ir_jumps_back(self->code, step)))
        note(self, index);
}

static bool walk_blocks(const backward_walk *self, const flow_graph *graph) {
    bool grew = false;
    for (size_t i = graph->count; i-- > 0;) {
        const basic_block *block = &graph->items[i];
        memset(self->live, 0, self->words * sizeof *self->live);
        for (uint32_t j = 0; j < block->successor_count; j++)
            bit_set_add_all(self->live, self->at_starts + block->successors[j] * self->words,
                            self->words);
        for (uint32_t j = block->last + 1; j-- > block->first;)
            step_back(self, j);
        grew |= bit_set_add_all(self->at_starts + i * self->words, self->live, self->words);
    }
    return grew;
}

liveness liveness_of(const ir_code *code) {
    liveness found = {.at = allocate(code->instructions.count + 1, sizeof(live_registers))};
    for (uint32_t i = 0; i < code->functions.count; i++) {
        flow_graph graph = flow_graph_of(code, &code->functions.items[i]);
        backward_walk walk = {code, i,
                              .words = bit_set_words(code->functions.items[i].register_count)};
        walk.at_starts = allocate((graph.count + 1) * walk.words, sizeof(uint64_t));
        walk.live = walk.at_starts + graph.count * walk.words;
        while (walk_blocks(&walk, &graph)) {
        }
        walk.notes = &found;
        walk_blocks(&walk, &graph);
        free(walk.at_starts);
        ARRAY_FREE(&graph);
    }
    return found;
}

void liveness_free(liveness *self) {
    free(self->at);
    ARRAY_FREE(&self->registers);
}
