/* What can go wrong with freed memory, beyond using it: leaks, and addresses that come back. */
#include <string.h>

#include "engine/machine_parts.h"

static bool has_type(const heap_node *node, const cset_layout *layout, uint32_t word_count) {
    return node->layout == layout && node->word_count == word_count;
}

uint32_t machine_allocate(machine *self, const cset_layout *layout, uint32_t word_count) {
    uint32_t place = 0;
    for (size_t i = self->pool.count; !place && i-- > 0;)
        if (has_type(heap_node_at(&self->memory, self->pool.items[i]), layout, word_count)) {
            place = self->pool.items[i];
            self->pool.items[i] = ARRAY_LAST(&self->pool);
            self->pool.count--;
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

void note_sighting(const machine *self, simulated_thread *thread, cset_word value) {
    map_put(&thread->sightings, (uint64_t)thread->request->address)->number =
        is_address(value) ? heap_node_at(&self->memory, node_at(value))->id : 0;
}

bool check_for_aba(machine *self, const simulated_thread *thread) {
    const cset_request *cas = thread->request;
    const map_entry *seen = map_find(&thread->sightings, (uint64_t)cas->address);
    if (!seen || !is_address(cas->expect))
        return true;
    const heap_node *now = heap_node_at(&self->memory, node_at(cas->expect));
    if (!now->earlier_id || seen->number != now->earlier_id)
        return true;
    text field = {0};
    text node = {0};
    machine_name_field(self, cas->address, &field);
    heap_name_node(&self->memory, node_at(cas->expect), &node);
    machine_fail(self, thread, FAULT_MEMORY,
                 "fell for ABA: its cas on %s finds the address that it read there, but that node "
                 "was freed, and the address now belongs to a new node %s",
                 text_string(&field), text_string(&node));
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

uint32_t machine_leaked_node(const machine *self, const simulated_thread *helper) {
    if (self->start.reclaim == RECLAIM_NEVER)
        return 0;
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
