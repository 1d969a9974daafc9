#include "sp_audit/diagnostics/weak_doubt.h"

#include <inttypes.h>

#include "sp_audit/image/wording.h"

#define NEED_PHASES (PROPERTY_BIT(SP2) | PROPERTY_BIT(SP4) | PROPERTY_BIT(SP10))
#define NEED_THE_IMAGE (SP_PROPERTIES & ~NEED_PHASES & ~PROPERTY_BIT(SP1))

static void doubt(weak_doubt *self, sp_findings *found, property_set rules) {
    self->doubted |= found->open & rules;
    found->open &= ~rules;
}

void doubt_after_weak_step(weak_doubt *self, sp_findings *found, const event *step) {
    if (self->has_weak_step)
        return;
    self->has_weak_step = true;
    self->first = (dated_event){*step, found->state->now};
    doubt(self, found, NEED_THE_IMAGE);
}

void doubt_inferred_phases(weak_doubt *self, sp_findings *found) {
    if (self->has_weak_step)
        doubt(self, found, NEED_PHASES);
}

static const char *say_cause(sp_findings *self, const event *step) {
    const char *remark = step->stale || step->kind == EV_FLUSH ? ""
                         : fails_spuriously(step)              ? ", which fails spuriously"
                                                  : " while a write to it is still buffered";
    text words = {0};
    text_add(&words, "%s %s%s", thread_name(step->thread).letters, say_action(self, step), remark);
    return say_text(self, &words);
}

void doubt_report(const weak_doubt *self, sp_findings *to) {
    PROPERTY_EACH(id, self->doubted) {
        finding *found = &to->result.findings[id];
        if (!found->cases)
            continue;
        found->verdict = UNKNOWN;
        found->note = format_string("it is defined for sequentially consistent runs, and at event "
                                    "%" PRIu64 " %s; judge it under --memory-model sc",
                                    self->first.index, say_cause(to, &self->first.what));
    }
}
