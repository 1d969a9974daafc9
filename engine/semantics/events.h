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
trace_value field_value(const cset_field *field, cset_word word);

#endif
