#include "explore/monitors/sp/step.h"

structure_view view_now(sp_step *step) {
    sp_scratch *scratch = step->scratch;
    if (!step->built) {
        step->built = snapshot_of(&scratch->cache, step->now);
        missing_shape found = scratch->baseline->missing
                                  ? scratch->baseline->missing(&step->built->memory)
                                  : (missing_shape){0};
        scratch->unjudged |= found.note ? found.untestable : 0;
    }
    image *memory = &step->built->memory;
    for (uint32_t node = 1; node <= memory->nodes.count; node++)
        image_node_at(memory, node)->deleted = state_marks(step->now, node) & DELETED;
    return (structure_view){memory, &step->built->keys};
}

store_facts store_now(const sp_step *step) {
    const cset_field *field =
        layout_field(state_node_at(step->now, step->node).layout, step->seen->word);
    return (store_facts){step->what, step->node, step->field,
                         field_value(field, step->seen->before)};
}

void gather_notes(sp_step *step, uint64_t kinds) {
    size_t total = 0;
    const note *all = state_notes(step->now, &total);
    step->scratch->notes.count = 0;
    for (size_t i = 0; i < total; i++)
        if (kinds & NOTE_BIT(all[i].key.kind))
            ARRAY_PUSH(&step->scratch->notes, all[i]);
}
