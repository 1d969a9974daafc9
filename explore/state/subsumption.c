#include "explore/state/subsumption.h"

#include <string.h>

#include "explore/state/packing.h"

_Static_assert(MAX_SEARCH_OPERATIONS < 128 && MAX_SEARCH_THREADS <= sizeof(work_counts),
               "each byte of a work_counts has a bit to spare");

static bool has_no_less(work_counts one, work_counts other) {
    const work_counts spare_bits = 0x8080808080808080U;
    return (((one | spare_bits) - other) & spare_bits) == spare_bits;
}

/* Threads are sorted by their plans, so the core must be packed anew. */
static work_counts take_apart(search_state *scratch, const pool_id *parts, pool_id *core) {
    const search_context *context = scratch->context;
    uint16_t lengths[MAX_SEARCH_THREADS];
    bool has_work = false;
    state_draft draft;
    draft_begin(&draft, context, parts);
    for (unsigned thread = 0; thread < context->threads; thread++) {
        thread_status *status = &draft.statuses[thread];
        has_work |= lengths[thread] = context->plans.items[plan_in(*status)].length;
        *status = status_of(0, running_in(*status));
    }
    if (!has_work) {
        memcpy(core, parts, state_width(context) * sizeof *parts);
        return 0;
    }
    thread_order order;
    draft_finish(&draft, scratch, core, &order);
    work_counts work = 0;
    for (unsigned place = 0; place < context->threads; place++)
        work = work << 8 | lengths[order.from[place]];
    return work;
}

bool is_subsumed(const subsumer_table *self, search_state *scratch, const pool_id *parts,
                 subsumer_list *searched) {
    packed_state core;
    work_counts work = take_apart(scratch, parts, core.parts);
    uint32_t number = self->cores.count ? states_find(&self->cores, core.parts) : 0;
    uint32_t place = number < self->cores.count ? self->latest.items[number] : 0;
    for (; place; place = self->all.items[place - 1].earlier)
        if (has_no_less(self->all.items[place - 1].work, work))
            return true;
    if (work && searched) {
        size_t width = state_width(scratch->context), end = searched->cores.count;
        memcpy(ARRAY_RESERVE(&searched->cores, end + width) + end, core.parts,
               width * sizeof(pool_id));
        searched->cores.count += width;
        ARRAY_PUSH(&searched->work, work);
    }
    return false;
}

void subsumers_add(subsumer_table *self, const search_context *context, subsumer_list *searched) {
    if (!self->cores.width)
        states_clear(&self->cores, state_width(context), 0);
    for (size_t i = 0; i < searched->work.count; i++) {
        uint32_t number = states_add(&self->cores, searched->cores.items + i * self->cores.width);
        if (number == self->latest.count)
            ARRAY_PUSH(&self->latest, 0);
        ARRAY_PUSH(&self->all, (subsumer){searched->work.items[i], self->latest.items[number]});
        self->latest.items[number] = (uint32_t)self->all.count;
    }
    subsumer_list_free(searched);
}

size_t subsumers_bytes(const subsumer_table *self) {
    return states_bytes(&self->cores) + self->latest.capacity * sizeof(uint32_t) +
           self->all.capacity * sizeof(subsumer);
}

void subsumers_free(subsumer_table *self) {
    states_free(&self->cores);
    ARRAY_FREE(&self->latest);
    ARRAY_FREE(&self->all);
}

void subsumer_list_free(subsumer_list *self) {
    ARRAY_FREE(&self->cores);
    ARRAY_FREE(&self->work);
}
