#include "sp_audit/audit.h"

#include "sp_audit/baseline.h"
#include "sp_audit/contradictions.h"
#include "sp_audit/dispatch.h"
#include "sp_audit/evidence.h"
#include "sp_audit/gaps.h"
#include "spec/set/linearizability.h"
#include "traces/limits.h"

auditor *auditor_new(const trace_header *header, const char *trace, property_set wanted,
                     problem *why) {
    auditor *self = allocate(1, sizeof *self);
    if (!shape_read(header, &self->form, why)) {
        free(self);
        return NULL;
    }
    self->memory.shape = &self->form;
    self->trace = intern(trace);
    self->open = wanted & SP_PROPERTIES;
    self->baseline = baseline_for(header->structure);
    self->result = (algorithm_report){
        .name = header->algorithm, .traces = 1, .checked = wanted & TRACE_PROPERTIES};
    if (has_property(wanted, LINEARIZABILITY))
        self->history = history_checker_new(header, self->trace);
    return self;
}

static bool is_history(const event *next) {
    return next->kind == EV_INVOKE || next->kind == EV_RETURN || next->kind == EV_CONTENTS;
}

bool auditor_take(auditor *self, const event *next, problem *why) {
    audited_operation *current = operation_of(&self->operations, next->thread);
    image_place place;
    if (next->kind == EV_BEGIN_PARSE && self->marked_updates == MAX_MARKED && current &&
        is_update(current) && current->phase == UNMARKED)
        return FAIL(why, "this passes the limit of %d updates with phase marks running at once",
                    MAX_MARKED);
    if (!operation_admits(current, next, why) || !image_apply(&self->memory, next, &place, why))
        return false;
    if (next->kind == EV_READ)
        contradictions_check(self, next, place.field);
    else if (self->history && is_history(next))
        history_checker_take(self->history, next, self->now);
    evidence_remember(self, next);
    dispatch(self, current, next, place);
    self->now++;
    return true;
}

const image *auditor_image(const auditor *self) {
    return &self->memory;
}

algorithm_report auditor_finish(auditor *self) {
    contradictions_report(self);
    gaps_withdraw_guesses(self);
    PROPERTY_EACH(id, SP_PROPERTIES) {
        finding *found = &self->result.findings[id];
        if (!has_property(self->result.checked, id))
            found->cases = 0;
        if (found->verdict == UNTESTED && found->cases)
            found->verdict = HELD;
    }
    if (self->history)
        self->result.findings[LINEARIZABILITY] = history_checker_finish(self->history);
    algorithm_report result = self->result;
    self->result = (algorithm_report){0};
    self->history = NULL;
    auditor_free(self);
    return result;
}

void auditor_free(auditor *self) {
    if (!self)
        return;
    image_free(&self->memory);
    shape_free(&self->form);
    ARRAY_FREE(&self->scratch);
    free(self->astray);
    keys_free(&self->keys);
    operation_table_free(&self->operations);
    ARRAY_FREE(&self->active);
    algorithm_report_free(&self->result);
    history_checker_free(self->history);
    ARRAY_FREE(&self->recent);
    ARRAY_EACH(phrase, &self->phrases)
        free(*phrase);
    ARRAY_FREE(&self->phrases);
    ARRAY_FREE(&self->contradictions);
    map_free(&self->contradicted_names);
    free(self);
}

bool audit_events(const trace_header *header, const event_list *events, const char *trace,
                  property_set wanted, algorithm_report *result, problem *why) {
    auditor *self = auditor_new(header, trace, wanted, why);
    if (!self)
        return false;
    for (size_t i = 0; i < events->count; i++) {
        if (!auditor_take(self, &events->items[i], why)) {
            auditor_free(self);
            symbol at = events->items[i].at;
            return FAIL(why, "event %zu%s%s: %s", i, at ? ", at " : "", at ? at : "", why->message);
        }
    }
    *result = auditor_finish(self);
    return true;
}
