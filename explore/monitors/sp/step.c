#include "explore/monitors/sp/step.h"

structure_view view_now(sp_step *step) {
    sp_scratch *scratch = step->scratch;
    if (!step->built) {
        step->built = snapshot_of(&scratch->cache, step->now);
        missing_shape found = scratch->baseline->missing
                                  ? scratch->baseline->missing(&step->built->memory)
                                  : (missing_shape){0};
        scratch->unjudged |= found.note ? found.untestable : 0;
        step->marks_are_stale = true;
    }
    image *memory = &step->built->memory;
    for (uint32_t node = 1; step->marks_are_stale && node <= memory->nodes.count; node++)
        image_node_at(memory, node)->deleted = state_marks(step->now, node) & DELETED;
    step->marks_are_stale = false;
    return (structure_view){memory, &step->built->keys};
}

void set_marks(sp_step *step, uint32_t node, unsigned marks) {
    step->marks_are_stale |= (state_marks(step->now, node) ^ marks) & DELETED;
    state_set_marks(step->now, node, marks);
}

store_facts store_now(const sp_step *step) {
    return (store_facts){step->what, step->node, step->field,
                         field_value(step->declared, step->seen->before)};
}

/* Where links have names, a node that has one leads nowhere by its other fields. */
static bool has_named_link(const sp_step *step) {
    snapshot_cache *cache = &step->scratch->cache;
    state_node node = state_node_at(step->now, step->node);
    const word_facts *facts = snapshot_words(cache, &node);
    for (uint32_t word = 0; cache->form.links.count && word < node.word_count; word++)
        if (facts[word].meaning.role == ROLE_LINK)
            return step->node != state_structure(step->now);
    return false;
}

bool may_reshape(const sp_step *step) {
    bool refers = is_address(step->seen->before) || step->what->value.kind == VALUE_REFERENCE;
    return step->field.role != ROLE_NONE || (refers && !has_named_link(step));
}

void gather_notes(sp_step *step, uint32_t keeper, uint64_t kinds) {
    size_t total = state_notes(step->now, keeper)->count;
    const note *all = state_notes(step->now, keeper)->items;
    ARRAY_RESERVE(&step->scratch->notes, total);
    note *gathered = step->scratch->notes.items;
    size_t count = 0;
    for (size_t i = 0; i < total; i++) { /* with no branch to mispredict */
        gathered[count] = all[i];
        count += kinds >> all[i].key.kind & 1;
    }
    step->scratch->notes.count = count;
}
