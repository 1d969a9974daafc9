/* Sorts out what became of each element of a set that only grows, in the terms of Jepsen's set-full
 * checker. Linearizability forbids a lost, a stale and a never-added element alike, but set-full
 * allows a stale one by default.
 *
 * An element is *known* once an add of it has succeeded, or a read has returned it. A read that is
 * invoked after that, and lacks it, *misses* it. If no read that is invoked later still has it, it
 * is *lost*. Otherwise it is *stale*.
 *
 * A read costs time only for the elements that it has. An element was missed if fewer reads had it
 * than were invoked since it is known. */
#ifndef SPEC_ELEMENT_TALLY_H
#define SPEC_ELEMENT_TALLY_H

#include "base/map.h"
#include "traces/legend.h"

/* Times are one more than the index of an event, so that 0 is never. */
typedef struct {
    int64_t key;
    uint64_t known;
    uint64_t last_present; /* the invoke of a read or a search */
    uint64_t last_absent;  /* of a search */
    uint32_t reads_with;   /* of those invoked since it is known */
    uint32_t adds;         /* that have not failed */
} element_record;

typedef struct {
    uint64_t invoked;
    int64_t key;
    op_kind op;
} tallied_call;

/* A zeroed tally is at the start of a history. */
typedef struct {
    bool shrinks; /* there is a delete, or some other operation, and so nothing is kept */
    map places;   /* from a key to one more than its index */
    ARRAY(element_record) elements;
    key_list reads; /* when those that succeeded were invoked */
} element_tally;

typedef enum { LOST, STALE, NEVER_ADDED, NEVER_READ, ELEMENT_FATES } element_fate;
typedef struct {
    key_list keys[ELEMENT_FATES];
} element_fates;

void tally_invoke(element_tally *self, const event *invoke);
void tally_return(element_tally *self, tallied_call ended, const event *next, uint64_t index);
/* Adds its elements to the lists. */
void tally_finish(element_tally *self, element_fates *fates);
void tally_free(element_tally *self);

/* Such as "2 lost elements: 4, 7", after a "; " unless the note is empty. Frees the lists. */
void tell_fates(text *note, element_fates *fates, const history_legend *legend);

#endif
