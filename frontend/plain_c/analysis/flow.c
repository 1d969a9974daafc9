#include "frontend/plain_c/analysis/flow.h"

#include <string.h>

#include "frontend/plain_c/analysis/bit_set.h"

flow_graph flow_graph_of(const ir_code *code, const ir_function *function) {
    flow_graph graph = {0};
    uint32_t *block_of = allocate(function->count + 1, sizeof *block_of);
    uint32_t first = function->first;
    for (uint32_t i = first; i < function->first + function->count; i++) {
        block_of[i - function->first] = (uint32_t)graph.count;
        if (ir_ends_block(code->instructions.items[i].opcode)) {
            ARRAY_PUSH(&graph, (basic_block){.first = first, .last = i});
            first = i + 1;
        }
    }
    ARRAY_EACH(block, &graph) {
        const ir_instruction *end = &code->instructions.items[block->last];
        if (end->opcode == IR_JUMP || end->opcode == IR_BRANCH)
            block->successors[block->successor_count++] = block_of[end->target - function->first];
        if (end->opcode == IR_BRANCH)
            block->successors[block->successor_count++] = block_of[end->number - function->first];
    }
    free(block_of);
    return graph;
}

static bool *blocks_that_lead_out(const flow_graph *graph) {
    bool *leads_out = allocate(graph->count + 1, sizeof *leads_out);
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t i = graph->count; i-- > 0;) {
            const basic_block *block = &graph->items[i];
            bool leads = !block->successor_count || leads_out[block->successors[0]] ||
                         leads_out[block->successors[block->successor_count - 1]];
            changed |= leads != leads_out[i];
            leads_out[i] = leads;
        }
    }
    return leads_out;
}

/* Row i has the blocks that some way out from block i avoids. */
static uint64_t *avoidable_blocks(const flow_graph *graph, size_t words) {
    bool *leads_out = blocks_that_lead_out(graph);
    uint64_t *avoidable = allocate(graph->count * words + 1, sizeof *avoidable);
    uint64_t *row = allocate(words, sizeof *row);
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t i = graph->count; i-- > 0;) {
            const basic_block *block = &graph->items[i];
            memset(row, block->successor_count && leads_out[i] ? 0 : 0xff, words * sizeof *row);
            for (uint32_t j = 0; j < block->successor_count; j++)
                bit_set_add_all(row, avoidable + block->successors[j] * words, words);
            bit_set_remove(row, i);
            changed |= bit_set_add_all(avoidable + i * words, row, words);
        }
    }
    free(row);
    free(leads_out);
    return avoidable;
}

uint32_t *post_dominators(const flow_graph *graph) {
    size_t words = bit_set_words(graph->count);
    uint64_t *avoidable = avoidable_blocks(graph, words);
    uint32_t *nearest = allocate(graph->count + 1, sizeof *nearest);
    for (size_t i = 0; i < graph->count; i++) {
        nearest[i] = (uint32_t)graph->count;
        for (uint32_t other = 0; other < graph->count; other++)
            if (other != i && !bit_set_has(avoidable + i * words, other) &&
                (nearest[i] == graph->count || !bit_set_has(avoidable + other * words, nearest[i])))
                nearest[i] = other;
    }
    free(avoidable);
    return nearest;
}
