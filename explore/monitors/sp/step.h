/* The notes that the SP monitor keeps in a state, and the event that it is taking. */
#ifndef EXPLORE_MONITORS_SP_STEP_H
#define EXPLORE_MONITORS_SP_STEP_H

#include "explore/monitors/sp/snapshot.h"
#include "sp_audit/definitions/rules.h"
#include "sp_audit/inference/inference.h"

enum { DELETED = 1, STILL_LINKED = 2 }; /* a node's marks */

/* Of a thread's operation; with thread 0, of an update that has returned and is still active. */
typedef enum {
    NOTE_OPERATION, /* see below; with thread 0, on a node that the update deleted */
    NOTE_INFERENCE, /* a phase_inference */
    NOTE_OWN,       /* it allocated the node */
    NOTE_VISIT,     /* to a word of the node */
    NOTE_SEEN,      /* what its last look saw there, if the word has changed since */
    NOTE_REGION,    /* one more than the least size */
    NOTE_VICTIM,    /* it logically deleted the node */
    NOTE_FOOTPRINT, /* the node has been in its region */
    NOTE_STEADY,    /* a key_mask: those steady since its invoke */
    NOTE_RIVALRY,   /* a rivalry, since its parse began; see restart.c */
    NOTE_RIVAL,     /* one that is no longer active; see restart.c */
} note_kind;
#define NOTE_BIT(kind) ((uint64_t)1 << (kind))
#define OWN_NOTES (NOTE_BIT(NOTE_VICTIM) - 1) /* the rest serve to compare updates */

enum { SIZE_BITS = 6, SATURATED = (1 << SIZE_BITS) - 1 };

/* The value of a NOTE_OPERATION. It is never 0, and too small to pass for an address. */
typedef union {
    cset_word word;
    struct {
        uint64_t running : 1, kind : 2, phase : 3, size : SIZE_BITS;
        uint64_t is_case : 1, level : SIZE_BITS, owes_looks : 1;     /* of a traversal */
        uint64_t locks : SIZE_BITS, writes : SIZE_BITS, cleaned : 1; /* of a modify phase */
        uint64_t made_node : 1;
        uint64_t solo : 1, stored : 1, least_size : SIZE_BITS; /* SATURATED for NO_SIZE */
    };
} operation_state;

_Static_assert(sizeof(operation_state) == sizeof(cset_word), "it must fit a note");

typedef uint32_t key_mask; /* by place in state_keys */

typedef struct {
    note_key anchor; /* of its NOTE_OPERATION */
    sp_operation op;
    uint32_t place; /* of its key in state_keys */
} active_update;

typedef struct {
    snapshot_cache cache;
    const baseline *baseline;
    phase_source phases;
    property_set unjudged; /* for want of a declared shape */
    region nodes;
    ARRAY(active_update) active;
    ARRAY(note) notes;
} sp_scratch;

/* One event, while it is being taken. */
typedef struct {
    sp_scratch *scratch;
    search_state *now;
    observation *seen;
    const event *what;
    uint8_t thread;
    uint16_t node;
    bool is_published;          /* the node */
    const cset_field *declared; /* the field of an access */
    field_meaning field;
    bool cleans_up;
    bool sees_others;     /* it has looked at other updates, or at what they deleted */
    bool marks_are_stale; /* in `built` */
    snapshot *built;      /* once needed */
} sp_step;

static inline bool wants(const sp_step *step, property_set any) {
    return step->seen->wanted & any;
}
static inline bool wants_exactly(const sp_step *step, property_set any) {
    return step->seen->wanted & ~step->seen->overestimated & any;
}
static inline void violate_if(sp_step *step, property_id id, bool violated) {
    step->seen->violated |= violated ? PROPERTY_BIT(id) : 0;
}
static inline const structure_traits *structure_of(const sp_step *step) {
    return &structures[step->scratch->cache.form.structure];
}
static inline note_key own_note(const sp_step *step, note_kind kind, uint32_t node) {
    return (note_key){step->thread, (uint8_t)kind, (uint16_t)node, 0};
}
static inline operation_state operation_state_of(const sp_step *step, uint32_t thread) {
    const note_store *own = state_notes(step->now, thread);
    if (own->count && own->items[0].key.kind == NOTE_OPERATION) /* as it nearly always is */
        return (operation_state){own->items[0].value};
    return (operation_state){
        state_note(step->now, (note_key){(uint8_t)thread, NOTE_OPERATION, 0, 0})};
}
static inline void set_operation_state(sp_step *step, uint32_t thread, operation_state value) {
    state_set_note(step->now, (note_key){(uint8_t)thread, NOTE_OPERATION, 0, 0}, value.word);
}
static inline sp_operation operation_at(const sp_step *step, uint32_t thread,
                                        operation_state state) {
    return (sp_operation){(op_kind)state.kind, state_operation(step->now, thread).key, state.size};
}
static inline uint32_t saturate(uint32_t number) {
    return number < SATURATED ? number : SATURATED;
}

/* The state's memory, for a baseline to read. */
structure_view view_now(sp_step *step);
void set_marks(sp_step *step, uint32_t node, unsigned marks);
store_facts store_now(const sp_step *step);
/* Of a write: false only if every baseline sees the same before and after it. */
bool may_reshape(const sp_step *step);
/* Fills the scratch's `notes` with a copy of a keeper's that have those kinds, which changes leave
 * alone. */
void gather_notes(sp_step *step, uint32_t keeper, uint64_t kinds);

#endif
