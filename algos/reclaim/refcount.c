/* Reference counts: a node counts the fields and the operations that refer to it, and whoever drops
 * the last reference frees it and lets go of what it refers to. RETIRE and FREE are not needed.
 *
 * Valois, "Lock-Free Linked Lists Using Compare-and-Swap", as corrected by Michael and Scott, and
 * as Harris uses it. Here an operation keeps all that it has read until it ends. Every step of a
 * walk writes to the node, and nodes that refer to each other in a circle are never freed.
 */
#include "cset.h"
#include "reclaim/scheme.h"

enum { CLAIMED = 1, ONE = 2 };

/* A thread may raise the count of a node that was freed since it read the link. So the count must
 * outlive the node, and its CLAIMED bit keeps that thread from freeing it again. */
typedef struct {
    CSET_FIELD(cset_word, CSET_FIELD_INTEGER + CSET_FIELD_STABLE) references;
    FIXED(cset_word) size;
} header;
DESCRIBE(header, references, size);

typedef SHARED(cset_word) any_field;

/* An operation's private list of the nodes that it has counted. The first entry names none. */
typedef struct held {
    SHARED(header *) node;
    SHARED(struct held *) next;
} held;
DESCRIBE(held, node, next);

static header *node_in(cset_word value) {
    return cset_is_reference(value) ? UNTAGGED((header *)value) : NULL;
}

static void count(header *node) {
    if (node)
        FETCH_ADD(node->references, ONE);
}

static void release(header *node) {
    if (!node || FETCH_ADD(node->references, -ONE) != ONE || !CAS(node->references, 0, CLAIMED))
        return;
    any_field *fields = (any_field *)(node + 1);
    for (cset_word i = READ(node->size); i-- > 0;)
        release(node_in(READ(fields[i])));
    FREE(node);
}

static bool holds(held *entry, header *node) {
    LOOP(entry) {
        entry = READ(entry->next);
        if (!entry || READ(entry->node) == node)
            return entry != NULL;
    }
}

static void hold(held *first, header *node) {
    held *entry = NEW(held);
    INIT(entry->node, node);
    INIT(entry->next, READ(first->next));
    WRITE(first->next, entry);
}

/* The count was raised in time if the field still has the value afterwards. */
static cset_word secure(held *first, any_field *field, cset_word value) {
    LOOP(value) {
        header *node = node_in(value);
        if (!node || !first || holds(first, node))
            return value;
        count(node);
        cset_word again = READ(*field);
        if (again == value) {
            hold(first, node);
            return value;
        }
        release(node);
        value = again;
    }
}

static cset_word allocate(held *first, cset_request asked) {
    const cset_layout *layout = asked.detail;
    header *node = (header *)cset_pass(asked);
    cset_word flexible = asked.action == CSET_DO_NEW ? asked.value : 0;
    INIT(node->size, (cset_word)(layout->size / sizeof(cset_word)) + flexible);
    if (first) {
        INIT(node->references, ONE);
        hold(first, node);
    }
    return (cset_word)node;
}

/* The operation takes over the count that the field had on its old value. */
static cset_word exchange(held *first, cset_request asked) {
    count(node_in(asked.value));
    asked.action = CSET_DO_SWAP;
    cset_word old = cset_pass(asked);
    if (node_in(old) && first && !holds(first, node_in(old)))
        hold(first, node_in(old));
    else
        release(node_in(old));
    return old;
}

static cset_word initialize(cset_request asked) {
    header *old = node_in(READ(*(any_field *)asked.address));
    count(node_in(asked.value));
    cset_pass(asked);
    release(old);
    return 0;
}

static cset_word compare_and_swap(cset_request asked) {
    if (node_in(asked.value) == node_in(asked.expect))
        return cset_pass(asked);
    count(node_in(asked.value));
    cset_word stored = cset_pass(asked);
    release(node_in(stored ? asked.expect : asked.value));
    return stored;
}

/* The old value must be held before the bits are set, so this takes a CAS. */
static cset_word set_bits(held *first, cset_request asked) {
    any_field *field = (any_field *)asked.address;
    LOOP() {
        cset_request attempt = asked;
        attempt.action = CSET_DO_CAS;
        attempt.detail = NULL; /* seq_cst */
        attempt.expect = secure(first, field, READ(*field));
        attempt.value = attempt.expect | asked.value;
        if (cset_pass(attempt))
            return attempt.expect;
    }
}

static cset_word serve(const cset_client *client, cset_request asked) {
    if (cset_accesses_field(asked.action))
        asked.address = cset_behind_header(asked.address);
    switch (asked.action) {
    case CSET_DO_READ:
    case CSET_DO_PROTECT:
        return secure(client->own, (any_field *)asked.address, cset_pass(asked));
    case CSET_DO_WRITE:
    case CSET_DO_SWAP:
        return exchange(client->own, asked);
    case CSET_DO_INIT:
        return initialize(asked);
    case CSET_DO_CAS:
        return compare_and_swap(asked);
    case CSET_DO_OR:
        return set_bits(client->own, asked);
    case CSET_DO_NEW:
    case CSET_DO_NEW_KEYED:
        return allocate(client->own, asked);
    case CSET_DO_FREE:
        return 0;
    default:
        return cset_pass(asked);
    }
}

static void *adopt(void *structure) {
    count(structure);
    return structure;
}

static void enter(cset_client *client) {
    client->own = NEW(held);
}

static void leave(const cset_client *client) {
    held *entry = client->own;
    LOOP(entry) {
        held *next = READ(entry->next);
        release(READ(entry->node));
        FREE(entry);
        if (!next)
            return;
        entry = next;
    }
}

const cset_scheme cset_reference_counts = {
    .adopt = adopt, .enter = enter, .serve = serve, .leave = leave, .header = LAYOUT_OF(header)};
