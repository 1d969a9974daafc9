/* What a trace fails to show of its structure. A verdict that would rest on a guess about it is
 * withdrawn, with a note that says what to add.
 *
 * Some of it is plain at the end of the trace: a skip list has shown no heights. A wrong shape
 * shows in another way. If a solo insert 7 succeeds and the baseline then cannot find 7, the
 * baseline reads the structure wrongly, as when a hash table has another hash function. */
#ifndef SP_AUDIT_DIAGNOSTICS_MISSING_SHAPE_H
#define SP_AUDIT_DIAGNOSTICS_MISSING_SHAPE_H

#include "sp_audit/rules/findings.h"

typedef struct {
    char *key_not_found; /* a note on the first key that the baseline would not have found */
    region scratch;
} shape_check;

/* Of a solo update: at its invoke, and when it returns true. */
void shape_check_invoke(const sp_tracker *state, audited_operation *update);
void shape_check_success(shape_check *self, const sp_tracker *state,
                         const audited_operation *update);
/* At the end of the trace. */
void shape_check_withdraw(const shape_check *self, const sp_tracker *state,
                          algorithm_report *result);

#endif
