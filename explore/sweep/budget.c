#include "explore/sweep/budget.h"

#include <unistd.h>

#include "base/parallel.h"

#define REPORT_SECONDS 0.1

static uint64_t most_of_memory(void) {
    long pages = sysconf(_SC_PHYS_PAGES);
    return pages > 0 ? (uint64_t)pages * (uint64_t)sysconf(_SC_PAGESIZE) / 4 * 3 : UINT64_MAX;
}

void budget_init(budget *self, const search_options *options) {
    double now = clock_seconds();
    *self = (budget){.options = options,
                     .deadline = now + options->seconds,
                     .most_bytes = options->bytes ? options->bytes : most_of_memory(),
                     .next_report = now + REPORT_SECONDS};
}

static void report_progress(budget *self, double now) {
    if (!self->options->progress || atomic_flag_test_and_set(&self->reporting))
        return;
    if (now >= self->next_report) {
        self->next_report = now + REPORT_SECONDS;
        self->options->progress(self->options->context,
                                (search_progress){self->states, (double)self->done / WHOLE_SEARCH});
    }
    atomic_flag_clear(&self->reporting);
}

bool budget_check(budget *self, const model *rules) {
    double now = clock_seconds();
    report_progress(self, now);
    if (self->ending)
        return false;
    if (stop_requested())
        self->ending = SEARCH_INTERRUPTED;
    else if (automaton_doubted(rules->code, NULL) == DOUBT_UNRELIABLE)
        self->ending = SEARCH_UNRELIABLE;
    else if (self->options->steps && self->steps > self->options->steps)
        self->ending = SEARCH_OUT_OF_STEPS;
    else if (self->bytes + rules->parts.bytes + automaton_bytes(rules->code) > self->most_bytes)
        self->ending = SEARCH_OUT_OF_MEMORY;
    else if (self->options->seconds > 0 && now > self->deadline)
        self->ending = SEARCH_OUT_OF_TIME;
    return !self->ending;
}
