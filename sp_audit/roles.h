/* The part of the image that gives fields the meaning that the trace's shape declares. */
#ifndef SP_AUDIT_ROLES_H
#define SP_AUDIT_ROLES_H

#include "sp_audit/image.h"

void roles_assign(image *memory, field_ref fresh);
/* The field has its new value. */
void roles_take_write(image *memory, const image_field *field);
/* Of a field that holds a reference. */
bool roles_is_link(const image *memory, const image_field *field);

#endif
