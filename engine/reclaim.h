/* The ways to free retired nodes. The schemes themselves are in algos/reclaim/. */
#ifndef ENGINE_RECLAIM_H
#define ENGINE_RECLAIM_H

#include "algos/reclaim/scheme.h"
#include "base/text.h"

typedef enum {
    RECLAIM_NEVER, /* as if garbage-collected */
    RECLAIM_EPOCH,
    RECLAIM_HAZARD,
    RECLAIM_REFCOUNT,
    RECLAIM_IMMEDIATE,
    RECLAIM_REUSE, /* immediate, into a pool: freed memory stays readable and comes back */
    RECLAIM_SCHEMES,
    /* No user chooses these. The search tries them in a scheme's place. */
    RECLAIM_EPOCH_CONTRACT = RECLAIM_SCHEMES,
    RECLAIM_HAZARD_CONTRACT,
} reclaim_scheme;

static inline bool is_contract(reclaim_scheme scheme) {
    return scheme >= RECLAIM_SCHEMES;
}
/* A contract keeps to itself what its scheme would store where all can see it. */
static inline bool stores_in_public(reclaim_scheme scheme, const cset_request *request) {
    return request->reclaim && is_contract(scheme);
}
/* What the scheme promises that algorithm; or the scheme itself, if no contract says so. */
reclaim_scheme contract_of(reclaim_scheme scheme, const cset_algorithm *algorithm);

const char *reclaim_name(reclaim_scheme scheme);
/* In any letter case. `why` lists the names. */
bool reclaim_named(const char *name, reclaim_scheme *scheme, problem *why);
/* Fails for a pairing that cannot work. */
bool reclaim_suits(reclaim_scheme scheme, const cset_algorithm *algorithm, problem *why);

const cset_scheme *reclaim_code(reclaim_scheme scheme);
/* A layout with the header's fields in front. The same two always give the same pointer. */
const cset_layout *layout_with_header(const cset_layout *header, const cset_layout *layout);

#endif
