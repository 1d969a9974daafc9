/* The memory image: the nodes and fields that a trace's events have built so far, and which nodes
 * are linked, that is, reachable from a root.
 *
 * Take the list head → 10 → 20. After "alloc 15" and "write 15.next ⇒ 20" the image has a new
 * node that is not linked. "cas head.next 10 ⇒ 15 ok" then links 15 and unlinks 10, so it leaves 15
 * in `gained` and 10 in `lost`. Rules and pictures read these two lists and never walk the heap.
 *
 * Under weak memory the image is what memory holds, or the newest values: a buffered write changes
 * it only with its flush, and a stale one never.
 *
 * A field exists from the first event that names it, and the trace's shape (shape.h) gives it a
 * role, such as link or key. After every event `linked` is exact (reach.h). Nodes are never
 * removed, so a node_ref holds for good, but a pointer only until the next event. A zeroed image is
 * empty. */
#ifndef SP_AUDIT_IMAGE_IMAGE_H
#define SP_AUDIT_IMAGE_IMAGE_H

#include "sp_audit/image/shape.h"

/* Places in the image's arrays, counted from 1 so that 0 is none. */
typedef uint32_t node_ref;
typedef uint32_t field_ref;

/* In both of these, what every read needs comes first. */
typedef struct {
    trace_value value; /* absent if never written */
    field_meaning meaning;
    uint32_t writes; /* how often it was written; may wrap */
    bool is_lock, held_shared;
    symbol name;
    node_ref node;
    node_ref target;                /* where it leads, if it is a link */
    field_ref next;                 /* the node's next field, in order of first use */
    uint32_t holders;               /* of a lock: how many hold it now */
    uint32_t holder;                /* the thread that took it last */
    field_ref same_bucket;          /* the table's next field for this bucket */
    field_ref earlier_in, later_in; /* among the links that lead to `target` from linked nodes */
} image_field;

/* A node's first fields are found without leaving it, and the others through a map. */
enum { NEAR_FIELDS = 4 };

typedef struct {
    struct {
        uint32_t name; /* its symbol_number */
        field_ref field;
    } near[NEAR_FIELDS];
    int64_t key;
    uint32_t height; /* in a skip list; 0 if unknown */
    bool has_key, has_late_key, root, linked;
    /* The tracker keeps these three; in any other image they are 0. */
    bool deleted;       /* logically */
    uint64_t allocator; /* one more than the index of the invoke of the operation that made it */
    void *deleter;      /* the operation that stays active while this node is linked */
    int64_t id;         /* as events name it */
    bool retired, freed;
    bool moved; /* its support has changed, and the forest does not know yet */
    field_ref first_field, last_field;
    uint32_t field_count;
    field_ref first_in;    /* the links that lead here from linked nodes */
    field_ref support;     /* the one of them on this node's chosen path from a root */
    node_ref up, splay[2]; /* see forest.c */
} image_node;

typedef ARRAY(node_ref) node_list;

typedef struct {
    const shape *shape; /* borrowed; if NULL, every reference is a link and no field has a role */
    ARRAY(image_node) nodes; /* in order of allocation */
    ARRAY(image_field) fields;
    node_ref root;          /* the first */
    node_list gained, lost; /* the nodes that the latest event linked and unlinked */
    trace_value replaced;   /* what the latest write overwrote */
    int64_t former_key;     /* and, if that was a key field, its node's key before */
    node_ref table;         /* of a hash table: the node that has the buckets */
    map buckets;            /* to the first field of each */
    uint32_t bucket_count;  /* how many of them were seen before the first operation */
    bool in_use;            /* an operation has been invoked */
    /* Whether it has seen a height, a named link, and any reference outside the root. */
    bool has_heights, has_links, has_references;
    bool has_keys; /* a node was allocated with one */
    bool has_key_field;
    bool may_move_keys; /* some field of a node that held its key has changed */
    bool is_too_short;  /* a node was linked on a level that its height does not reach */
    map scattered_nodes, crowded_fields, meanings;
    node_list work, moved;
    node_ref ahead;
} image;

/* What an event touched; 0 where it names none. */
typedef struct {
    node_ref node;
    field_ref field;
} image_place;

/* False if the event names a node that was never allocated, or allocates one twice; the image is
 * then unchanged. `place` may be NULL. */
bool image_apply(image *self, const event *next, image_place *place, problem *why);
/* Refuses the same events, for an image that is to keep nothing but which nodes there are. */
bool image_admits(image *self, const event *next, problem *why);
void image_free(image *self);

static inline image_node *image_node_at(const image *self, node_ref node) {
    return &self->nodes.items[node - 1];
}
static inline image_field *image_field_at(const image *self, field_ref field) {
    return &self->fields.items[field - 1];
}
static inline field_ref image_field_ref(const image *self, const image_field *field) {
    return (field_ref)(field - self->fields.items) + 1;
}
node_ref image_find_node(const image *self, int64_t id);
field_ref image_find_field(const image *self, node_ref node, symbol name);
/* NULL unless the value is a reference. */
const image_node *image_referent(const image *self, trace_value value);
uint32_t image_bucket(const image *self, int64_t key);

static inline image_field *image_field_or_null(const image *self, field_ref field) {
    return field ? image_field_at(self, field) : NULL;
}
/* `field` points at each field of the node in turn. Its links are those with a `target`. */
#define FIELD_EACH(field, memory, node)                                                            \
    for (image_field *field =                                                                      \
             image_field_or_null(memory, image_node_at(memory, node)->first_field);                \
         field; (field) = image_field_or_null(memory, (field)->next))

static inline bool same_value(trace_value one, trace_value other) {
    return one.kind == other.kind && one.number == other.number && one.tag == other.tag;
}

/* A recorder may show a zeroed word as 0, false or null, and a flag as true or 1. */
static inline bool same_word(trace_value one, trace_value other) {
    return (one.kind == VALUE_REFERENCE) == (other.kind == VALUE_REFERENCE) &&
           one.number == other.number && one.tag == other.tag;
}

/* Whether its thread stores the event's `value`, wherever weak memory then puts that. */
static inline bool event_stores_value(const event *next) {
    return next->kind == EV_WRITE || next->kind == EV_RMW || (next->kind == EV_CAS && next->ok);
}
/* Whether the event puts its `value` into its field. */
static inline bool event_writes(const event *next) {
    return event_stores_value(next) ? !next->buffered && !next->stale : next->kind == EV_FLUSH;
}
static inline bool event_tells_value_seen(const event *next) {
    return next->kind == EV_READ || next->kind == EV_CAS;
}
static inline trace_value value_seen_by(const event *look) {
    return look->kind == EV_CAS ? look->seen : look->value;
}
static inline bool fails_spuriously(const event *next) {
    return next->kind == EV_CAS && !next->ok && same_value(next->seen, next->expect);
}
static inline bool event_is_locking(const event *next) {
    return next->kind == EV_LOCK || next->kind == EV_UNLOCK || next->kind == EV_TRYLOCK;
}
static inline bool event_is_store(const event *next) {
    return next->kind == EV_WRITE || next->kind == EV_CAS || next->kind == EV_RMW ||
           event_is_locking(next);
}
static inline bool event_is_access(const event *next) {
    return next->kind == EV_READ || event_is_store(next);
}
static inline bool event_names_node(const event *next) {
    return event_is_access(next) || next->kind == EV_ALLOC || next->kind == EV_RETIRE ||
           next->kind == EV_FREE || next->kind == EV_FLUSH ||
           (next->kind == EV_WAIT && next->has_node);
}

#endif
