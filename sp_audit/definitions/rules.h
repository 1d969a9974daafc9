/* The SP rules, as far as they need no memory of earlier events but a few counts. The auditor and
 * the search's monitor both judge by these functions. The rest (spinning, SP3, SP6, SP7 and SP9)
 * each remembers in its own way: the auditor by times, the monitor by notes in a state. */
#ifndef SP_AUDIT_DEFINITIONS_RULES_H
#define SP_AUDIT_DEFINITIONS_RULES_H

#include "report/property_table.h"
#include "sp_audit/definitions/phase.h"
#include "sp_audit/image/image.h"

/* Such an event is counted unless it is reclamation, or an access to the operation's own node. */
static inline bool may_be_counted(const event *next) {
    return event_is_access(next) || next->kind == EV_ALLOC || next->kind == EV_WAIT;
}

/* SP1 to SP5 judge traversals: a whole search, or one parse phase of an update. */
static inline bool is_traversing(op_kind kind, operation_phase phase) {
    return kind == OP_SEARCH || phase == PARSING;
}
static inline property_set traversal_cases(op_kind kind) {
    return PROPERTY_BIT(kind == OP_SEARCH ? SP1 : SP5) | PROPERTY_BIT(SP2) | PROPERTY_BIT(SP3) |
           PROPERTY_BIT(SP4);
}
/* What one event of a traversal violates by itself. */
static inline property_set traversal_violations(op_kind kind, const event *next, bool cleans_up) {
    property_set violated = next->kind == EV_ALLOC ? PROPERTY_BIT(SP4) : 0;
    if (next->kind == EV_LOCK || next->kind == EV_WAIT)
        violated |= PROPERTY_BIT(SP2);
    if (event_is_store(next) && (kind == OP_SEARCH || !cleans_up))
        violated |= PROPERTY_BIT(kind == OP_SEARCH ? SP1 : SP5);
    return violated;
}

/* SP2 also limits the looks at one location while nothing changes: more is spinning. */
enum { MAX_LOOKS = 8 };
static inline bool is_look(const event *next) {
    return next->kind == EV_READ || next->kind == EV_CAS || next->kind == EV_TRYLOCK;
}

/* SP8 and SP10 judge modify phases. */
static inline property_set modify_cases(op_kind kind) {
    return (kind == OP_OTHER ? 0 : PROPERTY_BIT(SP8)) |
           (kind == OP_DELETE ? PROPERTY_BIT(SP10) : 0);
}
static inline bool violates_sp10(op_kind kind, const event *next) {
    return kind == OP_DELETE && next->kind == EV_ALLOC;
}

typedef struct {
    uint32_t locks, writes;
    bool cleaned; /* all cleaning-up stores together count as one write */
} store_counts;

/* True if the phase now violates SP8. Both counts are compared each time, since a skip list's
 * budget may be known only after the locks are taken. */
static inline bool count_store(store_counts *counts, const event *store, bool cleans_up,
                               uint32_t budget) {
    if (event_is_locking(store)) {
        counts->locks += store->kind == EV_LOCK || (store->kind == EV_TRYLOCK && store->ok);
    } else {
        counts->writes += !cleans_up || !counts->cleaned;
        counts->cleaned |= cleans_up;
    }
    return counts->locks > budget || counts->writes > budget;
}

/* An insert that succeeds without such an event may have brought a deleted node back. */
static inline bool allocates_key(const event *next) {
    return (next->kind == EV_ALLOC || next->kind == EV_WRITE) && next->key.kind != VALUE_ABSENT;
}

#endif
