#include "explore/bfs/budget.h"

#include "base/memory_limit.h"
#include "base/parallel.h"

enum { BYTES_PER_LOOK = 8 << 20 };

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

/* By default a search may hold as much as is still free. That leaves room for a table to double,
 * and for others that grow at the same time, such as more shards. */
static bool is_too_much(budget *self, uint64_t bytes) {
    if (self->options->bytes)
        return bytes > self->options->bytes;
    if (bytes < self->last_look + BYTES_PER_LOOK)
        return false;
    self->last_look = bytes;
    return bytes > free_bytes("", bytes);
}

bool budget_check(budget *self, const search_context *context) {
    double now = clock_seconds();
    report_progress(self, now);
    if (self->ending)
        return false;
    if (stop_requested())
        self->ending = SEARCH_INTERRUPTED;
    else if (automaton_error(context->code, NULL) == LEARNING_UNRELIABLE)
        self->ending = SEARCH_UNRELIABLE;
    else if (self->options->steps && self->steps > self->options->steps)
        self->ending = SEARCH_OUT_OF_STEPS;
    else if (is_too_much(self, self->bytes + context->parts.bytes + automaton_bytes(context->code)))
        self->ending = SEARCH_OUT_OF_MEMORY;
    else if (self->deadline > 0 && now > self->deadline)
        self->ending = SEARCH_OUT_OF_TIME;
    return !self->ending;
}
