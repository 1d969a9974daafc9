/* The keys that a recorded program put in its set before the first operation. A recorder writes its
 * header first, so it cannot list them there. */
#ifndef SP_AUDIT_TRACKING_PREFILL_H
#define SP_AUDIT_TRACKING_PREFILL_H

#include "sp_audit/image/image.h"

/* Whether the header leaves the initial keys to the set-up. */
bool is_prefilled(const trace_header *header);

/* `first` is the first invoke or `contents` event. The latter lists them; otherwise they are the
 * keys of the linked nodes. Those that may be a sentinel's instead are `unsure` as well. */
void find_prefill(const image *memory, const event *first, key_list *present, key_list *unsure);

#endif
