/* The one builder of events, for the machine's traces and the search's monitors alike. Whoever
 * sends an event adds its thread and its source line. */
#ifndef ENGINE_SEMANTICS_EVENTS_H
#define ENGINE_SEMANTICS_EVENTS_H

#include "engine/semantics/access.h"

/* What a store found and did in serving a request. What does not apply is 0. */
typedef struct {
    uint32_t node;
    const cset_field *field;
    symbol name; /* of the field: see field_name */
    cset_word before, after, answer;
} served_request;

/* Of kind NO_EVENT if the request has none. */
event request_event(const cset_request *request, const served_request *served);
event invoke_event(const cset_operation *code, cset_key key);
event return_event(cset_result result);

/* "next", or "next[2]". */
symbol field_name(const cset_field *field, uint32_t word);

static inline trace_value field_value(const cset_field *field, cset_word word) {
    unsigned type = field->type & ~(unsigned)CSET_FIELD_FIXED;
    if (is_address(word))
        return (trace_value){VALUE_REFERENCE, offset_at(word), node_at(word)};
    if (type == CSET_FIELD_REFERENCE && word == 0)
        return (trace_value){.kind = VALUE_NULL};
    /* A trace has a tagged null as the integer that it is. Only its wording uses the tag. */
    if (type == CSET_FIELD_REFERENCE && (uint64_t)word <= CSET_TAG_BITS)
        return (trace_value){VALUE_INTEGER, (uint32_t)word, word};
    return (trace_value){type == CSET_FIELD_BOOLEAN ? VALUE_BOOLEAN : VALUE_INTEGER, 0, word};
}

/* All zeros. Copying it is quicker than the string instruction with which a compiler clears one. */
extern const event blank_event;

/* The same as request_event, for a read of a field, which most events are. */
static inline void make_read_event(event *made, const served_request *served, bool reclaim) {
    memcpy(made, &blank_event, sizeof *made);
    made->kind = EV_READ;
    made->has_node = true;
    made->reclaim = reclaim;
    made->node = served->node;
    made->field = served->name;
    made->value = field_value(served->field, served->after);
}

#endif
