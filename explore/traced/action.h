/* What an operation does, in names that depend neither on the schedule nor on the algorithm, so
 * that two runs can be compared.
 *
 * A node is named by its key and by the operation that created it. "The node with key 3 that B's
 * first operation made" is the same node in every schedule, whatever address it gets there. */
#ifndef EXPLORE_TRACED_ACTION_H
#define EXPLORE_TRACED_ACTION_H

#include "base/map.h"
#include "base/text.h"
#include "engine/setup.h"

typedef enum {
    NODE_NONE,
    NODE_ROOT,
    NODE_KEYED,
    NODE_ROUTER, /* has a `key`, and yet holds no element */
    NODE_OTHER,
} node_kind;

enum { MADE_IN_SETUP = 0 };

/* Without padding. */
typedef struct {
    int64_t key;
    uint32_t creator; /* the id of the operation that allocated it, or MADE_IN_SETUP */
    uint16_t kind;
    uint16_t rank; /* among its creator's nodes of this kind and key */
} node_name;

/* A number, or a node and its tag. */
typedef struct {
    node_name node;
    int64_t number;
} named_value;

typedef enum {
    ACT_NONE,
    ACT_READ,
    ACT_WRITE,
    ACT_NEW,
    ACT_LOCKING, /* any access to a lock */
    /* The operation has come back to where it was after `value.number` actions. */
    ACT_RESTART,
} action_kind;

typedef struct {
    action_kind kind;
    bool published; /* other threads can reach the node */
    bool fixed;     /* the field is FIXED */
    bool link;      /* the field holds references */
    bool boolean;   /* the field holds a bool */
    bool releases;  /* it releases a lock */
    bool implied;   /* the reading half of a CAS, or of another atomic update */
    bool failed;    /* it is a CAS that failed */
    node_name node;
    symbol field;
    named_value value;
    named_value onward; /* of a write of a reference: what its target has in the same field */
    symbol at;
    uint64_t event;
} action;
typedef ARRAY(action) action_list;

static inline bool same_node(node_name one, node_name other) {
    return one.key == other.key && one.creator == other.creator && one.kind == other.kind &&
           one.rank == other.rank;
}
static inline bool same_named(named_value one, named_value other) {
    return same_node(one.node, other.node) && one.number == other.number;
}
static inline bool same_location(const action *one, const action *other) {
    return one->field == other->field && same_node(one->node, other->node);
}
static inline bool same_result(cset_result one, cset_result other) {
    return one.kind == other.kind && one.number == other.number;
}
/* Whether another thread could tell when it happened. */
static inline bool is_shared(const action *of) {
    return of->published && !of->fixed;
}

static inline uint64_t hash_node(node_name node) {
    enum { KIND_SHIFT = 32, RANK_SHIFT = 40 };
    return hash_word(hash_word((uint64_t)node.key) + node.creator +
                     ((uint64_t)node.kind << KIND_SHIFT) + ((uint64_t)node.rank << RANK_SHIFT));
}
static inline uint64_t hash_value(named_value value) {
    return (value.node.kind ? hash_node(value.node) : 0) + (uint64_t)value.number;
}
uint64_t hash_location(const action *of);

/* "3", "head", "tail", "root", "<3>" for a router, or "a node". */
void word_name(text *to, node_name node);
/* "3.next". */
void word_place(text *to, const action *of);
/* "7", "+inf", "3", or "3✗" with a tag. */
void word_named_value(text *to, named_value value);
/* "3.next → null". */
void word_read(text *to, const action *of);
/* "true", "7" or "nothing". */
void word_result(text *to, cset_result result);

#endif
