/* What a simulated thread asks of whoever runs it. Include cset.h, not this file. */
#ifndef CSET_REQUEST_H
#define CSET_REQUEST_H

#include "description.h"

/* Small, so that the few keys of an exhaustive search collide and reach every level. */
#define CSET_MAX_HEIGHT 4
#define CSET_BUCKETS 2

typedef enum {
    /* Accesses to the field at `address`. */
    CSET_DO_READ, /* also of a lock's version */
    CSET_DO_WRITE,
    CSET_DO_INIT,
    CSET_DO_CAS, /* answers whether it stored */
    CSET_DO_SWAP,
    CSET_DO_ADD,
    CSET_DO_OR,
    CSET_DO_LOCK,
    CSET_DO_TRYLOCK,
    CSET_DO_UNLOCK,
    CSET_DO_LOCK_SHARED,
    CSET_DO_UNLOCK_SHARED,
    CSET_DO_UPGRADE,
    CSET_DO_TRYLOCK_AT, /* `expect` is the version */
    CSET_DO_SEAL,
    CSET_DO_REVERT,

    /* On the node at `address`. */
    CSET_DO_FREE,
    CSET_DO_RETIRE,

    /* These touch no shared memory. */
    CSET_DO_NEW,       /* `detail` is the layout, `value` the length of its flexible array */
    CSET_DO_NEW_KEYED, /* `value` is the key; an INIT of the field follows */
    CSET_DO_MINE,
    CSET_DO_HEIGHT, /* of the key `value` */
    CSET_DO_WAIT,
    CSET_DO_BEGIN_PARSE,
    CSET_DO_END_PARSE,
    CSET_DO_BEGIN_MODIFY,
    CSET_DO_END_MODIFY, /* `value` is the outcome */
    CSET_DO_ENTER_LOOP, /* the answer comes back as the `expect` of each round */
    CSET_DO_ROUND,      /* `detail` is the named variables, `value` words of them */
    CSET_DO_NOTE,       /* an annotation in `detail` for one analysis; all others answer 0 */

    /* The reclamation scheme turns these into the requests above; see engine/fiber/runner.h. */
    CSET_DO_PROTECT, /* `value` is the slot */
    CSET_DO_KEEP,

    /* The last request of an operation. */
    CSET_DO_RETURN, /* `expect` is the kind of the result, `value` its number */
    CSET_DO_CRASH,  /* `detail` is a sentence: a failed ASSERT, a signal, an endless loop */
} cset_action;

typedef struct {
    cset_action action;
    bool reclaim; /* made by the reclamation scheme */
    const char *at;
    cset_word address;
    cset_word value;
    cset_word expect;
    const void *detail;
} cset_request;

typedef struct {
    const void *start;
    size_t size;
} cset_variable;

cset_word cset_ask(cset_action action, const char *at, cset_word address, cset_word value,
                   cset_word expect, const void *detail);
/* `variables` ends with an empty one. */
void cset_round(const char *at, cset_word loop, const cset_variable *variables);
void cset_register(const cset_algorithm *algorithm);

#endif
