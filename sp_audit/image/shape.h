/* What a trace's header says about its structure; cset-properties(7) lists the members. */
#ifndef SP_AUDIT_IMAGE_SHAPE_H
#define SP_AUDIT_IMAGE_SHAPE_H

#include "base/map.h"
#include "base/text.h"
#include "traces/event.h"

typedef ARRAY(symbol) name_list;

typedef struct {
    cset_structure structure;
    name_list links;   /* if empty, every reference is a link */
    name_list entries; /* lead from the root to the first nodes; if empty, all the root's do */
    name_list bucket_fields;
    symbol key_field, height_field, key_slots, value_slots; /* each may be NULL */
    uint32_t height_less; /* 1 if `height_field` holds the number of the top level, from 0 */
    uint32_t null_tag;
    trace_value empty_key;
    uint32_t bucket_count; /* 0 if the trace must show it */
    map bucket_of;
} shape;

typedef enum {
    ROLE_NONE,
    ROLE_LINK,
    ROLE_KEY,
    ROLE_HEIGHT,
    ROLE_SLOT,
    ROLE_BUCKET,
    ROLE_ENTRY
} field_purpose;

typedef struct {
    field_purpose role;
    uint32_t index; /* a tree link's side, a skip list link's level, a bucket's number */
} field_meaning;

/* On failure there is nothing to free. */
bool shape_read(const trace_header *header, shape *self, problem *why);
void shape_free(shape *self);

field_meaning shape_field(const shape *self, symbol name);
/* Whether this value of a key slot is a key, and not an empty slot. */
bool shape_is_key(const shape *self, trace_value value);

#endif
