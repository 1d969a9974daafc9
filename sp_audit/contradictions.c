#include "sp_audit/contradictions.h"

#include <inttypes.h>

#include "sp_audit/wording.h"

/* A recorder may show a zeroed word as 0, false or null, and a flag as true or 1. */
static bool same_word(trace_value one, trace_value other) {
    return (one.kind == VALUE_REFERENCE) == (other.kind == VALUE_REFERENCE) &&
           one.number == other.number && one.tag == other.tag;
}

void contradictions_check(auditor *self, const event *read, field_ref field) {
    const image_field *known = image_field_at(&self->memory, field);
    if (known->is_lock || same_word(read->value, known->value))
        return;
    map_entry *name = map_put(&self->contradicted_names, symbol_number(read->field));
    if (!name->number++)
        ARRAY_PUSH(&self->contradictions, (contradiction){{*read, self->now}, known->value});
}

static char *warning_for(const auditor *self, const contradiction *found) {
    text words = {0};
    text_add(&words, "%s: event %" PRIu64 ": ", self->trace, found->read.index);
    word_event(&words, &self->memory, &found->read.what);
    text_add_string(&words, " contradicts the stores before it, which left ");
    word_value(&words, &self->memory, found->stored);
    text_add_string(&words, " there; the recorder missed a store");
    return text_release(&words);
}

void contradictions_report(auditor *self) {
    if (!self->contradictions.count)
        return;
    ARRAY_EACH(field, &self->memory.fields)
        if (field->is_lock)
            map_remove(&self->contradicted_names, symbol_number(field->name));
    ARRAY_EACH(found, &self->contradictions) {
        if (map_find(&self->contradicted_names, symbol_number(found->read.what.field))) {
            ARRAY_PUSH(&self->result.warnings, warning_for(self, found));
            return;
        }
    }
}
