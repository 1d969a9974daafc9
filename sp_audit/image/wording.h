/* Events, nodes and values in the words that every view uses. Each function appends to `to`.
 * Field and operation names come from the trace unchanged, so a view must still make them safe. */
#ifndef SP_AUDIT_IMAGE_WORDING_H
#define SP_AUDIT_IMAGE_WORDING_H

#include "report/wording.h"
#include "sp_audit/image/image.h"

/* Its key, "head" or "tail" for a sentinel ("∞" in a tree), "root", or else "#7". */
void word_node(text *to, const image *memory, int64_t id);
/* "10.next". */
void word_location(text *to, const image *memory, int64_t id, symbol field);
/* "true", "7", a node's name, "30✗" with tag 1, "30|2" with another. */
void word_value(text *to, const image *memory, trace_value value);

/* "cas 10.next 20 ⇒ 30 ok", with an image that has taken the event, or any later one. */
void word_event(text *to, const image *memory, const event *which);
/* The same without the event's kind, "10.next 20 ⇒ 30 ok", for views that align it. */
void word_event_detail(text *to, const image *memory, const event *which);

#endif
