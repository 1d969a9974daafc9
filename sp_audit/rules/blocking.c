/* SP2: a traversal takes no lock, does not wait, and does not spin. */
#include "sp_audit/rules.h"

static trace_value sight_of(const event *look) {
    if (look->kind == EV_TRYLOCK)
        return (trace_value){.kind = VALUE_BOOLEAN, .number = look->ok};
    return look->kind == EV_CAS ? look->seen : look->value;
}

static void judge_look(auditor *self, const counted_event *look) {
    traversal *walk = &look->by->walk;
    visit *here = look->visit;
    trace_value sight = sight_of(look->what);
    bool looked_before = here->looked > horizon(look);
    if (looked_before && !same_value(sight, here->sighted))
        walk->news = self->now;
    here->looks = looked_before && here->looked >= walk->news ? here->looks + 1 : 1;
    here->looked = self->now;
    here->sighted = sight;
    if (here->looks > MAX_LOOKS)
        convict(self, (charge){.broken = SP2, .by = look->by},
                "looks at %s for the ninth time, and has seen nothing change. It is spinning "
                "until another thread moves, and a traversal should never have to wait.",
                say_location(self, look->what));
}

void judge_blocking(auditor *self, const counted_event *step) {
    event_kind kind = step->what->kind;
    if (kind == EV_READ || kind == EV_CAS || kind == EV_TRYLOCK)
        judge_look(self, step);
    else if (kind == EV_LOCK || kind == EV_WAIT)
        convict(self, (charge){.broken = SP2, .by = step->by},
                "%s while it is looking for its key, so a slow thread can hold it up. A traversal "
                "should never have to wait.",
                say_deed(self, step->what));
}
