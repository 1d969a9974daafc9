#include "sp_audit/diagnostics/contradictions.h"

#include <inttypes.h>

#include "sp_audit/image/wording.h"

static void add(contradiction_log *self, contradiction found) {
    map_entry *name = map_put(&self->names, symbol_number(found.read.what.field));
    if (!name->number++)
        ARRAY_PUSH(&self->first, found);
}

void contradictions_check(contradiction_log *self, const sp_tracker *state, const event *look,
                          field_ref field, trace_value due) {
    if (!image_field_at(&state->memory, field)->is_lock && !same_word(value_seen_by(look), due))
        add(self, (contradiction){{*look, state->now}, .stored = due});
}

void contradictions_add_impossible(contradiction_log *self, const sp_tracker *state,
                                   const event *step, const char *why) {
    add(self, (contradiction){{*step, state->now}, .impossible = why});
}

static char *warning_for(const sp_findings *self, const contradiction *found) {
    text words = {0};
    text_add(&words, "%s: event %" PRIu64 ": ", self->trace, found->read.index);
    word_event(&words, &self->state->memory, &found->read.what);
    if (found->impossible) {
        text_add(&words, " %s", found->impossible);
        return text_release(&words);
    }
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
