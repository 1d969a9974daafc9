/* Infers an update's phases from its events, for code that has no marks. The auditor and the
 * search's monitor both do so by this one rule, which cset-properties(7) states in full.
 *
 * Take insert 15 on the lazy list 10 → 20. It parses from its first event. On reading node 20 it
 * has arrived, so its lock on 10 begins the modify phase. Validation fails and it unlocks: it has
 * tried something, changed nothing, and holds no lock. When it next follows a link, it restarts.
 *
 * The rule never looks ahead, and remembers only a few bits, which fit a note of the search. Where
 * a walk ends is the baseline's to say. */
#ifndef SP_AUDIT_INFERENCE_INFERENCE_H
#define SP_AUDIT_INFERENCE_INFERENCE_H

#include "sp_audit/baselines/baseline.h"
#include "sp_audit/definitions/phase.h"

/* Zeroed at the invoke. */
typedef union {
    uint32_t word;
    struct {
        uint32_t begun : 1;   /* the update's phases are being inferred */
        uint32_t changed : 1; /* one of its modify phases has changed something */
        /* Since its latest parse began: */
        uint32_t arrived : 1;
        uint32_t locks_held : 8;
        uint32_t tried : 1;       /* its latest store in the modify phase wrote nothing */
        uint32_t unused_lock : 1; /* it has taken or tried one, and written nothing since */
        uint32_t let_go : 1;      /* its latest store was an unlock, or a try-lock that failed */
        uint32_t lingered : 1;    /* it has read on after its attempt failed */
    };
} phase_inference;

/* An update's counted event, which memory has just taken. */
typedef struct {
    const baseline *baseline;
    structure_view now; /* needed only if inference_reads_memory */
    sp_operation op;
    operation_phase phase;
    store_facts access;    /* also of a read */
    bool unlinked_deleted; /* a deleted node was linked before it, and is not now */
    bool stores_own;       /* its value refers to a node that the update allocated */
} inference_facts;

/* How far the update moves round the cycle of phases before the event is judged. A modify phase
 * that ends on the way has restarted. */
typedef struct {
    unsigned steps;
    /* The new parse may rest on what was read just before it, such as a version. So the rivals of
     * the attempt before are its rivals too. */
    bool keeps_rivals;
} phase_change;

/* Whether a counted event of an update in this phase goes to infer_phase. */
static inline bool is_inferred(phase_source source, phase_inference self, operation_phase phase) {
    return source >= PHASES_INFERRED && (self.begun || phase == UNMARKED);
}
bool inference_reads_memory(const event *next);
phase_change infer_phase(phase_inference *self, const inference_facts *facts);

#endif
