#include "frontend/plain_c/analysis/loops.h"

#include <string.h>

enum { LONGEST_CHAIN = 12, DEEPEST_CONDITION = 6 };
typedef enum { UNSEEN, ON_PATH, LEFT } search_mark;

typedef struct {
    const ir_code *code;
    const flow_graph *graph;
    const bool *is_random;
    search_mark *marks;
    bool *in_loop, *is_open;
} loop_search;

/* The instruction of the loop that sets the register, unless there are none or several. */
static const ir_instruction *only_setter(const loop_search *self, ir_operand of) {
    const ir_instruction *found = NULL;
    for (size_t i = 0; i < self->graph->count && of >= 0; i++) {
        const basic_block *block = &self->graph->items[i];
        for (uint32_t j = block->first; self->in_loop[i] && j < block->last; j++) {
            const ir_instruction *step = &self->code->instructions.items[j];
            if ((uint32_t)of - step->result >= step->result_count)
                continue;
            if (found)
                return NULL;
            found = step;
        }
    }
    return found;
}

static bool is_counter(const loop_search *self, ir_operand start) {
    bool moves = false;
    ir_operand now = start;
    for (int length = 0; length < LONGEST_CHAIN; length++) {
        const ir_instruction *step = only_setter(self, now);
        const ir_operand *operands = step ? ir_operands(self->code, step) : NULL;
        if (step && (step->opcode == IR_ADD || step->opcode == IR_SUBTRACT) && !moves &&
            operands[1] < IR_ZERO)
            moves = true;
        else if (!step || (step->opcode != IR_MOVE && step->opcode != IR_SIGN_EXTEND))
            return false;
        now = operands[0];
        if (now == start)
            return moves;
    }
    return false;
}

/* A counter counts only if it is compared as it is: `i & 1` may never reach its bound. */
static bool changes_surely(const loop_search *self, ir_operand value, int depth, bool may_count) {
    const ir_instruction *step = only_setter(self, value);
    if (!step || depth == DEEPEST_CONDITION)
        return false;
    if (step->opcode == IR_CALL)
        return self->is_random[step->target];
    if (may_count && is_counter(self, value))
        return true;
    const ir_operand *operands = ir_operands(self->code, step);
    if (step->opcode > IR_COMPARE)
        return false;
    bool is_always_true = step->opcode == IR_COMPARE && operands[1] == IR_ZERO &&
                          step->variant == (IR_GREATER | IR_EQUAL);
    may_count &= !is_always_true && (step->opcode <= IR_SIGN_EXTEND || step->opcode == IR_COMPARE);
    for (uint32_t i = 0; i < step->operand_count; i++)
        if (changes_surely(self, operands[i], depth + 1, may_count))
            return true;
    return false;
}

static bool leads_into_loop(const loop_search *self, const basic_block *block, uint32_t head) {
    for (uint32_t i = 0; i < block->successor_count; i++)
        if (block->successors[i] != head && self->in_loop[block->successors[i]])
            return true;
    return false;
}

static bool is_sure_to_end(loop_search *self, uint32_t head, uint32_t end) {
    const flow_graph *graph = self->graph;
    memset(self->in_loop, 0, graph->count);
    self->in_loop[head] = self->in_loop[end] = true;
    for (bool grew = true; grew;) {
        grew = false;
        for (size_t i = graph->count; i-- > 0;)
            if (!self->in_loop[i] && leads_into_loop(self, &graph->items[i], head))
                self->in_loop[i] = grew = true;
    }
    for (size_t i = 0; i < graph->count && (!head || !self->in_loop[0]); i++) {
        const basic_block *block = &graph->items[i];
        const ir_instruction *last = &self->code->instructions.items[block->last];
        if (self->in_loop[i] && block->successor_count == 2 &&
            self->in_loop[block->successors[0]] != self->in_loop[block->successors[1]] &&
            changes_surely(self, ir_operands(self->code, last)[0], 0, true))
            return true;
    }
    return false;
}

static void search_from(loop_search *self, uint32_t from) {
    const basic_block *block = &self->graph->items[from];
    self->marks[from] = ON_PATH;
    for (uint32_t i = 0; i < block->successor_count; i++) {
        uint32_t next = block->successors[i];
        if (self->marks[next] == UNSEEN)
            search_from(self, next);
        else if (self->marks[next] == ON_PATH && !is_sure_to_end(self, next, from))
            self->is_open[from] = true;
    }
    self->marks[from] = LEFT;
}

bool *ends_of_open_loops(const ir_code *code, const flow_graph *graph, const bool *is_random) {
    loop_search self = {code,
                        graph,
                        is_random,
                        allocate(graph->count + 1, sizeof(search_mark)),
                        allocate(graph->count + 1, sizeof(bool)),
                        allocate(graph->count + 1, sizeof(bool))};
    if (graph->count)
        search_from(&self, 0);
    free(self.marks);
    free(self.in_loop);
    return self.is_open;
}
