/* A reclamation scheme for the simulator. It sits between an algorithm and the engine, so one
 * algorithm file serves every scheme. What a scheme does with the macros of cset.h is recorded as
 * `reclaim`, and no property counts it. */
#ifndef RECLAIM_SCHEME_H
#define RECLAIM_SCHEME_H

#include "../cset/request.h"

/* One operation's dealings with its scheme. It does not change after `enter`. */
typedef struct {
    const cset_algorithm *algorithm;
    void *root;      /* what the scheme's `adopt` gave */
    void *structure; /* what the algorithm's `create` gave */
    void *own;       /* the scheme's node for this operation; NULL while the structure is created */
} cset_client;

#define ACTION_BIT(action) (1ULL << (action))
_Static_assert(CSET_DO_UNMODELLED < 64, "the last action must have a bit");

/* Any of the functions may be NULL. */
typedef struct {
    void *(*adopt)(void *structure);
    void (*enter)(cset_client *client);
    /* Answers a request of the algorithm, usually by passing it on. */
    cset_word (*serve)(const cset_client *client, cset_request asked);
    /* Unless 0, the ACTION_BITs of the requests that it needs to see. The others are passed on. */
    unsigned long long serves_only;
    void (*leave)(const cset_client *client);
    const cset_layout *header; /* fields that go in front of those of every node */
} cset_scheme;

extern const cset_scheme cset_epochs, cset_hazard_pointers, cset_reference_counts, cset_at_once;
extern const cset_scheme cset_epoch_contract, cset_hazard_contract;

/* Makes the request in the algorithm's name. PROTECT becomes READ, and KEEP does nothing. */
cset_word cset_pass(cset_request asked);
bool cset_is_reference(cset_word word);
/* Where a field of the algorithm's lies, once the scheme's header is in front of it. */
cset_word cset_behind_header(cset_word field);
/* The node that has this field, or NULL. Only for a contract. */
void *cset_node_of(cset_word field);

#endif
