#include "sp_audit/diagnostics/contradictions.h"

#include <inttypes.h>

#include "sp_audit/image/wording.h"

/* A recorder may show a zeroed word as 0, false or null, and a flag as true or 1. */
static bool same_word(trace_value one, trace_value other) {
    return (one.kind == VALUE_REFERENCE) == (other.kind == VALUE_REFERENCE) &&
           one.number == other.number && one.tag == other.tag;
}

void contradictions_check(contradiction_log *self, const sp_tracker *state, const event *read,
                          field_ref field) {
    const image_field *known = image_field_at(&state->memory, field);
    if (known->is_lock || same_word(read->value, known->value))
        return;
    map_entry *name = map_put(&self->names, symbol_number(read->field));
    if (!name->number++)
        ARRAY_PUSH(&self->first, (contradiction){{*read, state->now}, known->value});
}

static char *warning_for(const sp_findings *self, const contradiction *found) {
    text words = {0};
    text_add(&words, "%s: event %" PRIu64 ": ", self->trace, found->read.index);
    word_event(&words, &self->state->memory, &found->read.what);
    text_add_string(&words, " contradicts the stores before it, which left ");
    word_value(&words, &self->state->memory, found->stored);
    text_add_string(&words, " there; the recorder missed a store");
    return text_release(&words);
}

void contradictions_report(contradiction_log *self, sp_findings *to) {
    if (!self->first.count)
        return;
    ARRAY_EACH(field, &to->state->memory.fields)
        if (field->is_lock)
            map_remove(&self->names, symbol_number(field->name));
    ARRAY_EACH(found, &self->first) {
        if (map_find(&self->names, symbol_number(found->read.what.field))) {
            ARRAY_PUSH(&to->result.warnings, warning_for(to, found));
            return;
        }
    }
}
