/* ALIAS: gives the checks of consistency.c and serializability.c the one signature. */
#include "explore/executions/parts.h"

#undef check_linearizability
finding check_linearizability(execution_checker *self, const execution *run) {
    return linearizability_of_calls(self, run->calls);
}

#undef check_sequential_consistency
finding check_sequential_consistency(execution_checker *self, const execution *run) {
    return sequential_consistency_of_calls(self, run->calls);
}

#undef check_strict_serializability
finding check_strict_serializability(execution_checker *self, const execution *run) {
    return strict_serializability_of_calls(self, run->calls);
}

/* This one belongs at the end of serializability.c. */
finding check_safe_strict_serializability(execution_checker *self, const execution *run) {
    finding strict = run->findings[STRICT_SERIALIZABILITY];
    if (strict.verdict != HELD) /* else it owns nothing, and need not be found again */
        strict = check_strict_serializability(self, run);
    finding attempts = check_attempts(self, run->calls);
    return worse_finding(strict, attempts, strict.cases + attempts.cases);
}
