/* What a simulated thread asks of whoever runs it. Include cset.h, not this file. */
#ifndef CSET_REQUEST_H
#define CSET_REQUEST_H

#include "actions.h"
#include "description.h"
#include "orders.h"

/* Small, so that the few keys of an exhaustive search collide and reach every level. */
#define CSET_MAX_HEIGHT 4
#define CSET_BUCKETS 2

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
    const char *name; /* for the debugger, as is `type`; may be NULL */
    unsigned type;    /* a cset_field_type, or 0 for an array, a struct or a float */
} cset_variable;

cset_word cset_ask(cset_action action, const char *at, cset_word address, cset_word value,
                   cset_word expect, const void *detail);
/* `variables` ends with an empty one. */
void cset_round(const char *at, cset_word loop, const cset_variable *variables);
void cset_register(const cset_algorithm *algorithm);

#endif
