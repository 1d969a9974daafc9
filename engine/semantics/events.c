#include "engine/semantics/events.h"

#include <stdio.h>

#include "spec/spec.h"

symbol field_name(const cset_field *field, uint32_t word) {
    enum { LONGEST_NAME = 128 };
    if (field->count == 1)
        return intern(field->name);
    char name[LONGEST_NAME];
    snprintf(name, sizeof name, "%.100s[%zu]", field->name,
             word - field->offset / sizeof(cset_word));
    return intern(name);
}

trace_value field_value(const cset_field *field, cset_word word) {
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

event request_event(const cset_request *request, const served_request *served) {
    const action_traits *traits = traits_of(request->action);
    event made = {.kind = traits->event,
                  .has_node = served->node,
                  .node = served->node,
                  .field = served->name,
                  .ok = (traits->event == EV_CAS || traits->event == EV_TRYLOCK) && served->answer,
                  .shared = traits->event != EV_TRYLOCK &&
                            (traits->takes == HOLD_SHARED || traits->gives_up == HOLD_SHARED),
                  .reclaim = request->reclaim};
    if (served->field && traits->event == EV_CAS) {
        made.value = field_value(served->field, request->value);
        made.expect = field_value(served->field, request->expect);
        made.seen = field_value(served->field, served->before);
    } else if (served->field && traits->target == CSET_ON_DATA) {
        made.value = field_value(served->field, served->after);
    } else if (request->action == CSET_DO_NEW_KEYED) {
        made.key = (trace_value){VALUE_INTEGER, 0, request->value};
    } else if (request->action == CSET_DO_END_MODIFY) {
        made.value = request->value == RESTART
                         ? (trace_value){.kind = VALUE_RESTART}
                         : (trace_value){VALUE_BOOLEAN, 0, request->value == DONE};
    }
    return made;
}

event invoke_event(const cset_operation *code, cset_key key) {
    return (event){EV_INVOKE, .op = op_kind_named(code->name), .op_name = intern(code->name),
                   .key = code->takes_key ? (trace_value){VALUE_INTEGER, 0, key}
                                          : (trace_value){.kind = VALUE_ABSENT}};
}

event return_event(cset_result result) {
    return (event){EV_RETURN, .value = result_value(result)};
}
