/* Keeps each node's `linked` exact as links change, cycles included, at a cost that follows what
 * changed and not the size of the structure. */
#ifndef SP_AUDIT_IMAGE_REACH_H
#define SP_AUDIT_IMAGE_REACH_H

#include "sp_audit/image/image.h"

/* Makes the field lead to `target`, or nowhere if it is 0, and fills `gained` and `lost`. */
void reach_redirect(image *memory, field_ref link, node_ref target);

#endif
