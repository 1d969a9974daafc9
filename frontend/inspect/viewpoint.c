#include "frontend/inspect/viewpoint.h"

#include <inttypes.h>

#include "sp_audit/image/wording.h"

void word_inspected(text *to, const viewpoint *from, trace_value value) {
    if (value.kind != VALUE_REFERENCE) {
        word_plain_value(to, value);
        return;
    }
    node_ref found = image_find_node(from->names, value.number);
    const image_node *node = found ? image_node_at(from->names, found) : NULL;
    bool is_sentinel = node && node->has_key &&
                       (node->key == KEY_MINUS_INFINITY || node->key == KEY_PLUS_INFINITY);
    if (!is_sentinel && found != from->names->root)
        text_add_string(to, node && node->has_key ? "node " : "node");
    word_value(to, from->names, value);
    if (from->with_ids)
        text_add(to, "#%" PRId64, value.number);
    else if (node && node->freed)
        text_add_string(to, " (freed)");
}

bool word_holders(text *to, const viewpoint *from, cset_word address) {
    const shared_memory *memory = machine_memory(from->running);
    const map_entry *writer = map_find(&memory->writers, (uint64_t)address);
    size_t before = to->length;
    if (writer)
        text_add(to, "held by %s", thread_name((uint32_t)writer->number).letters);
    ARRAY_EACH(reader, &memory->readers)
        if (reader->address == address)
            text_add(to, "%s%s", to->length > before ? ", " : "shared by ",
                     thread_name(reader->thread).letters);
    return to->length > before;
}
