/* What can go wrong with freed memory, beyond using it: leaks, and addresses that come back. */
#include <string.h>

#include "engine/sim/machine_parts.h"

static bool has_type(const heap_node *node, const cset_layout *layout, uint32_t word_count) {
    return node->layout == layout && node->word_count == word_count;
}

uint32_t machine_allocate(machine *self, const cset_layout *layout, uint32_t word_count) {
    uint32_t place = 0;
    for (size_t i = self->pool.count; !place && i-- > 0;)
        if (has_type(heap_node_at(&self->memory, self->pool.items[i]), layout, word_count)) {
            place = self->pool.items[i];
            memmove(self->pool.items + i, self->pool.items + i + 1,
                    (--self->pool.count - i) * sizeof place);
        }
    if (!place)
        return heap_allocate(&self->memory, layout, word_count);
    heap_reuse(&self->memory, place);
    return place;
}

void machine_release(machine *self, uint32_t node) {
    heap_node_at(&self->memory, node)->freed = true;
    if (self->memory.pooled)
        ARRAY_PUSH(&self->pool, node);
}

static void renumber(const heap *memory, trace_value *value) {
    if (value->kind == VALUE_REFERENCE)
        value->number = heap_node_at(memory, (uint32_t)value->number)->id;
}

event with_trace_ids(const heap *memory, event of) {
    if (of.has_node)
        of.node = heap_node_at(memory, (uint32_t)of.node)->id;
    renumber(memory, &of.value);
    renumber(memory, &of.expect);
    renumber(memory, &of.seen);
    return of;
}

/* A sighting is the place of the node that a field referred to, and the count of allocations. */
void note_sighting(const machine *self, simulated_thread *thread, cset_word value) {
    map_put(&thread->sightings, (uint64_t)thread->request->address)->number =
        is_address(value) ? (uint64_t)node_at(value) << 32 | self->memory.allocations : 0;
}

static bool is_newer(const heap *memory, cset_word address, uint64_t sighting) {
    return heap_node_at(memory, node_at(address))->id > (uint32_t)sighting;
}

bool check_for_aba(machine *self, const simulated_thread *thread) {
    const cset_request *cas = thread->request;
    const map_entry *seen = map_find(&thread->sightings, (uint64_t)cas->address);
    if (!seen || !is_address(cas->expect) || seen->number >> 32 != node_at(cas->expect))
        return true;
    bool new_value = is_newer(&self->memory, cas->expect, seen->number);
    if (!new_value && !is_newer(&self->memory, cas->address, seen->number))
        return true;
    text field = {0};
    text node = {0};
    machine_name_field(self, cas->address, &field);
    heap_name_node(&self->memory, node_at(new_value ? cas->expect : cas->address), &node);
    machine_fail(self, thread, FAULT_MEMORY,
                 "fell for ABA: its cas on %s finds the address that it read there, but %s was "
                 "freed, and that memory is now a new node %s",
                 text_string(&field), new_value ? "that node" : "the node with the field",
                 text_string(&node));
    text_free(&field);
    text_free(&node);
    return false;
}

static void mark_reachable(const heap *memory, cset_word from, bool *reached) {
    ARRAY(cset_word) pending = {0};
    ARRAY_PUSH(&pending, from);
    while (pending.count) {
        cset_word word = pending.items[--pending.count];
        if (!is_address(word) || reached[node_at(word)])
            continue;
        reached[node_at(word)] = true;
        const heap_node *node = heap_node_at(memory, node_at(word));
        for (uint32_t i = 0; !node->freed && i < node->word_count; i++)
            ARRAY_PUSH(&pending, node->words[i]);
    }
    ARRAY_FREE(&pending);
}

static uint32_t leaked_node(const machine *self) {
    bool *reached = allocate(self->memory.nodes.count + 1, sizeof *reached);
    mark_reachable(&self->memory, self->root, reached);
    ARRAY_EACH(thread, &self->threads)
        mark_reachable(&self->memory, thread->own_node, reached);
    mark_reachable(&self->memory, self->builders_node, reached);
    uint32_t leaked = 0;
    for (uint32_t node = 1; !leaked && node <= self->memory.nodes.count; node++)
        if (!reached[node] && !heap_node_at(&self->memory, node)->freed)
            leaked = node;
    free(reached);
    return leaked;
}

bool check_for_leaks(machine *self) {
    uint32_t leaked = self->start.reclaim == RECLAIM_NEVER ? 0 : leaked_node(self);
    if (!leaked)
        return true;
    text name = {0};
    heap_name_node(&self->memory, leaked, &name);
    self->faulted = true;
    self->fault = (fault){.kind = FAULT_MEMORY};
    problem_set(&self->fault.why, "node %s is leaked: nothing leads to it any more, and %s",
                text_string(&name),
                self->start.reclaim == RECLAIM_REFCOUNT
                    ? "a circle of dead nodes keeps its count above zero"
                    : "it was neither retired nor freed");
    text_free(&name);
    return false;
}
