/* A witness: what broke, the line of source, and the events around it in a column a thread. */
#ifndef CLI_VIEW_WITNESS_H
#define CLI_VIEW_WITNESS_H

#include "base/text.h"
#include "report/properties.h"

/* The sentence, the source line, the events in a column a thread, and the replay line. */
void view_witness(text *out, property_id broken, const witness *shown);
/* The ▶ is at the pending accesses if there are any, and otherwise at the offending event. */
void view_columns(text *out, const witness *shown);
/* A line to paste into a shell. */
void view_replay(text *out, const char *commands);

#endif
