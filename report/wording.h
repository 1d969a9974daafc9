/* Keys, values and operations in the words that every view uses. Each function appends to `to`.
 * What needs a node's name, and so the memory image, is in sp_audit/image/wording.h. */
#ifndef REPORT_WORDING_H
#define REPORT_WORDING_H

#include "base/text.h"
#include "traces/event.h"

/* "20", "-inf", "+inf". */
void word_key(text *to, int64_t key);
/* "true", "7", "null", "restart"; "7✗" with tag 1, "7|2" with another. Of a reference it gives
 * only the tag, for the caller to put after the node's name. */
void word_plain_value(text *to, trace_value value);
/* "insert 2"; the key may be absent. */
void word_operation(text *to, symbol name, trace_value key);

#endif
