/* A baseline says what the sequential version of a structure would do, which is all that the rules
 * need to know of the structure.
 *
 * To delete 20 from the list 10 → 20 → 30, the sequential list writes 10.next and frees 20. So the
 * delete's budget (SP8) is 2, and its region (SP9) is the nodes 10 and 20. An update on 40 is not
 * its neighbour (SP7) as long as 30 stays untouched between them.
 *
 * A baseline sees only memory and the update, never the past, so it serves the auditor and the
 * search's monitor alike. A new structure takes a row in algos/cset/structure.h and a file here. */
#ifndef SP_AUDIT_BASELINES_BASELINE_H
#define SP_AUDIT_BASELINES_BASELINE_H

#include "report/property_table.h"
#include "sp_audit/image/keys.h"

typedef struct {
    const image *memory;
    const key_index *keys;
} structure_view;

/* An operation, as far as a baseline cares. */
typedef struct {
    op_kind kind;
    int64_t key;
    /* In a skip list, its node's height once known. In an internal tree, 1 once its node has been
     * seen with two children. Otherwise 0. */
    uint32_t size;
} sp_operation;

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
    const char *note;        /* NULL if it shows enough */
    property_set untestable; /* the rules that cannot be judged without it */
    bool hides_links;        /* what is linked is unknown too */
} missing_shape;

/* Those that depend on where in the structure an update works. */
#define NEED_REGIONS (PROPERTY_BIT(SP7) | PROPERTY_BIT(SP8) | PROPERTY_BIT(SP9))

/* Two updates are neighbours unless a steady key lies between them. `separator` gives the least
 * height that this key must have, or one of these. */
#define ALWAYS_APART UINT32_MAX
#define NEVER_APART (UINT32_MAX - 1)

typedef struct {
    const char *name;                                                  /* "the sequential list" */
    uint32_t (*budget)(const shape *form, const sp_operation *update); /* B */
    /* Adds the nodes that it would write or free now. It may learn the update's size. */
    void (*find_region)(structure_view now, sp_operation *update, region *nodes);
    uint32_t (*separator)(const image *memory, const sp_operation *one, const sp_operation *other);
    /* The node that a delete logically deletes by this write in a modify phase, or 0. */
    node_ref (*victim)(structure_view now, int64_t key, const store_facts *write);
    /* Whether a store cleans up although it unlinks no deleted node. May be NULL. */
    bool (*helps_to_unlink)(const image *memory, const store_facts *store);
    /* Whether a walk to the key ends on reading this node. */
    bool (*is_place)(const image *memory, node_ref node, int64_t key);
    /* Or on this read of a named link, which leads to `to` or is null. If NULL, any null link. */
    bool (*is_last_link)(const image *memory, const store_facts *read, node_ref to, int64_t key);
    /* What the trace so far fails to show. May be NULL. */
    missing_shape (*missing)(const image *memory);
    /* What to check in a trace whose keys are not where `find_region` looks. */
    missing_shape if_key_not_found;
    /* Updates are also neighbours if their footprints share a node. An update's footprint is every
     * node that has been in its region at some time. */
    bool has_footprints;
} baseline;

#define DECLARE_BASELINE(constant, stem, ...) extern const baseline stem##_baseline;
CSET_STRUCTURES(DECLARE_BASELINE)

/* NULL for what is no set. */
const baseline *baseline_for(cset_structure structure);

/* Answers that several baselines share. */
uint32_t one_write_and_free(const shape *form, const sp_operation *update);
uint32_t any_steady_key(const image *memory, const sp_operation *one, const sp_operation *other);
node_ref node_with_key(structure_view now, int64_t key, const store_facts *write);
bool holds_key(const image *memory, node_ref node, int64_t key);
bool holds_key_or_above(const image *memory, node_ref node, int64_t key);
/* Does nothing if `node` is 0. */
void region_add(region *nodes, node_ref node, uint32_t least_size);

/* The baseline's separator. An operation that is none of the set's may be anywhere. */
uint32_t separator_of(const baseline *of, const image *memory, const sp_operation *update,
                      const sp_operation *other);
/* The least size that the update needs for a store there to lie in its region, or NO_SIZE. */
#define NO_SIZE UINT32_MAX
uint32_t size_to_reach(const image *memory, const sp_operation *update, const region *nodes,
                       const store_facts *store);
static inline bool size_reaches(const sp_operation *update, uint32_t least_size) {
    return least_size != NO_SIZE && (!update->size || least_size <= update->size);
}
/* The node that this write in a modify phase logically deletes, or 0. */
node_ref victim_of(const baseline *of, structure_view now, const sp_operation *update,
                   const store_facts *write);
/* After a write that changed a node's key: another linked node with the new one, or 0. */
node_ref key_source(structure_view now, node_ref node);
/* The deleted node that an insert has brought back to life instead of making one, or 0. */
node_ref revived_by_insert(structure_view now, int64_t key);
/* Whether an access to a node with this key shows the height that the update works with. */
static inline bool shows_size(const sp_operation *update, int64_t key, bool is_own) {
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
