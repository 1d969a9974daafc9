/* Types from debugging information, flattened into the layouts that name a block's bytes. */
#ifndef FRONTEND_PLAIN_C_CODE_LAYOUTS_H
#define FRONTEND_PLAIN_C_CODE_LAYOUTS_H

#include "frontend/plain_c/code/code.h"

enum { LOCK_BYTES = 4 };

/* A zeroed one has no fields. Once it is finished, `layout` holds until it is freed. */
typedef struct {
    cset_layout layout;
    ARRAY(cset_field) fields;
    ARRAY(uint32_t) types; /* of each field, or its elements */
} typed_layout;

void layout_add_variable(typed_layout *self, const ir_code *code, const char *name, uint32_t type,
                         size_t offset);
void layout_add_members(typed_layout *self, const ir_code *code, const ir_struct *of);
void layout_finish(typed_layout *self, symbol name, size_t size);
void layout_free(typed_layout *self);

#endif
