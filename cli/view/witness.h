/* A witness: what broke, the line of source, and the events around it in a column a thread. */
#ifndef CLI_VIEW_WITNESS_H
#define CLI_VIEW_WITNESS_H

#include "base/text.h"
#include "report/properties.h"

/* The sentence, the source line, the events in a column a thread, and the replay line. */
void view_witness(text *out, property_id broken, const witness *shown);
void view_columns(text *out, const excerpt *lines, uint64_t offending);
/* A line to paste into a shell. */
void view_replay(text *out, const char *commands);

#endif
