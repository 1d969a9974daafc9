#include "spec/history_checker.h"

#include "spec/call_log.h"
#include "spec/per_key/checker.h"

struct history_checker {
    symbol trace;
    uint64_t cases;
    per_key_checker *per_key; /* NULL unless the specification allows it */
    call_log log;
};

history_checker *history_checker_new(const trace_header *header, symbol trace) {
    const spec *object = spec_named("set");
    history_checker *self = allocate(1, sizeof *self);
    *self = (history_checker){trace, .per_key = object->is_per_key ? per_key_new(header) : NULL,
                              .log = {object, .initial = object->initial_state(&header->initial)}};
    return self;
}

void history_checker_take(history_checker *self, const event *next, uint64_t index) {
    if (next->kind != EV_INVOKE && next->kind != EV_RETURN && next->kind != EV_CONTENTS)
        return;
    self->cases +=
        next->kind == EV_CONTENTS || (next->kind == EV_RETURN && took_effect(next->value));
    call_log_take(&self->log, next, index);
    if (self->per_key)
        per_key_take(self->per_key, next, index);
}

finding history_checker_finish(history_checker *self) {
    finding found = self->per_key ? per_key_finding(self->per_key) : (finding){0};
    if (!self->per_key || (self->log.across_keys && found.verdict != VIOLATED)) {
        finding_free(&found);
        found = call_log_check(&self->log, ORDER_BUDGET);
    }
    found.cases = self->cases;
    if (found.verdict == HELD && !found.cases)
        found.verdict = UNTESTED;
    if (found.verdict == VIOLATED)
        found.witness.trace = self->trace;
    history_checker_free(self);
    return found;
}

void history_checker_free(history_checker *self) {
    if (!self)
        return;
    per_key_free(self->per_key);
    call_log_free(&self->log);
    free(self);
}
