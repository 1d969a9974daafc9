/* What the rules need to know of a structure: what its sequential version would do. A baseline
 * sees only memory and the update, so it serves the exhaustive search too. */
#ifndef SP_AUDIT_BASELINE_H
#define SP_AUDIT_BASELINE_H

#include "report/report.h"
#include "sp_audit/keys.h"

typedef struct {
    const image *memory;
    const key_index *keys;
} structure_view;

/* An update, as far as a baseline cares. */
typedef struct {
    op_kind kind;
    int64_t key;
    /* In a skip list, its node's height once known. In an internal tree, 1 once its node has been
     * seen with two children. Otherwise 0. */
    uint32_t size;
} subject;

typedef struct {
    node_ref node;
    uint32_t least_size; /* it belongs only if the update's size turns out to be this or more */
} region_node;
typedef ARRAY(region_node) region;

/* A store that memory has just taken. */
typedef struct {
    const event *what;
    node_ref node;
    field_meaning field;
    trace_value before;
} store_facts;

/* Something that a trace fails to show of its structure. */
typedef struct {
    const char *note;   /* NULL if it shows enough */
    property_set needy; /* the rules that cannot be judged without it */
    bool hides_links;   /* what is linked is unknown too */
} gap;

/* A barrier is how tall a steady key between two updates must be to part them, or one of these. */
#define ALWAYS_APART UINT32_MAX
#define NEVER_APART (UINT32_MAX - 1)

typedef struct {
    const char *name;                                             /* "the sequential list" */
    uint32_t (*budget)(const shape *form, const subject *update); /* B */
    /* Adds the nodes that it would write or free now. It may learn the update's size. */
    void (*find_region)(structure_view now, subject *update, region *nodes);
    uint32_t (*barrier)(const image *memory, const subject *one, const subject *other);
    /* The node that a delete logically deletes by this write in a modify phase, or 0. */
    node_ref (*victim)(structure_view now, int64_t key, const store_facts *write);
    /* Whether a store cleans up although it unlinks no deleted node. May be NULL. */
    bool (*helps_to_unlink)(const image *memory, const store_facts *store);
    gap (*lack)(const image *memory); /* may be NULL */
    /* What to check in a trace whose keys are not where `find_region` looks. */
    gap if_astray;
    /* Updates are also neighbours if their regions, over all their time, share a node. */
    bool has_footprints;
} baseline;

#define DECLARE_BASELINE(constant, stem, ...) extern const baseline stem##_baseline;
CSET_STRUCTURES(DECLARE_BASELINE)

/* NULL for what is no set. */
const baseline *baseline_for(cset_structure structure);

/* Answers that several baselines share. */
uint32_t one_write_and_free(const shape *form, const subject *update);
uint32_t any_steady_key(const image *memory, const subject *one, const subject *other);
node_ref node_with_key(structure_view now, int64_t key, const store_facts *write);
/* Does nothing if `node` is 0. */
void region_add(region *nodes, node_ref node, uint32_t least_size);

/* The least size that the update needs for a store there to lie in its region, or NO_SIZE. */
#define NO_SIZE UINT32_MAX
uint32_t size_to_reach(const image *memory, const subject *update, const region *nodes,
                       const store_facts *store);
static inline bool size_reaches(const subject *update, uint32_t least_size) {
    return least_size != NO_SIZE && (!update->size || least_size <= update->size);
}
/* The node that this write in a modify phase logically deletes, or 0. */
node_ref victim_of(const baseline *of, structure_view now, const subject *update,
                   const store_facts *write);
/* After a write that changed a node's key: another linked node with the new one, or 0. */
node_ref key_source(structure_view now, node_ref node);
/* The deleted node that an insert has brought back to life instead of making one, or 0. */
node_ref revived_by_insert(structure_view now, int64_t key);
/* Whether an access to a node with this key shows the height that the update works with. */
static inline bool shows_size(const subject *update, int64_t key, bool is_own) {
    return key == update->key && is_own == (update->kind == OP_INSERT);
}
static inline bool only_sets_tags(const store_facts *store) {
    trace_value after = store->what->value;
    return after.kind == VALUE_REFERENCE && store->before.kind == VALUE_REFERENCE &&
           after.number == store->before.number && after.tag;
}
static inline bool moves_key(const image *memory, const store_facts *write) {
    return write->field.role == ROLE_KEY && structures[memory->shape->structure].moves_keys &&
           write->before.kind == VALUE_INTEGER && write->what->value.kind == VALUE_INTEGER &&
           write->before.number != write->what->value.number;
}

#endif
