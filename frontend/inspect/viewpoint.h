/* From where values are looked at, and the words for them that every kind of code shares. */
#ifndef FRONTEND_INSPECT_VIEWPOINT_H
#define FRONTEND_INSPECT_VIEWPOINT_H

#include "frontend/inspect/probe.h"
#include "sp_audit/image/image.h"

typedef struct {
    const image *names;        /* after all events so far, so nodes are named as events name them */
    const machine *running;    /* NULL for a trace with no code */
    const thread_probe *probe; /* whose variables are in scope, or NULL */
    bool with_ids;             /* "node 20#7", which tells apart two nodes of one key */
} viewpoint;

/* As word_value, but "node 20" where a key alone would pass for a number. */
void word_inspected(text *to, const viewpoint *from, trace_value value);
/* "held by A" or "shared by A, B". False, and adds nothing, if nobody holds a lock there. */
bool word_holders(text *to, const viewpoint *from, cset_word address);

#endif
