/* What the rules need to know of a structure: what its sequential version would do. */
#ifndef SP_AUDIT_BASELINE_H
#define SP_AUDIT_BASELINE_H

#include "sp_audit/state.h"

typedef struct baseline {
    const char *name; /* "the sequential list" */
    /* B, for an update that begins a modify phase. */
    uint32_t (*budget)(const auditor *self, const operation *update);
    /* Fills the region of a solo update, at its invoke. */
    void (*find_region)(const auditor *self, operation *update);
    /* Whether this write, in a modify phase of a delete, logically deletes its node. */
    bool (*deletes)(const auditor *self, const counted_event *write);
    /* Whether the two are neighbours, by what has been steady since the invoke at `since`. If they
     * are not and `reason` is not NULL, it adds why. */
    bool (*are_neighbours)(const auditor *self, const operation *update, const rival *other,
                           uint64_t since, text *reason);
} baseline;

extern const baseline list_baseline;

#endif
