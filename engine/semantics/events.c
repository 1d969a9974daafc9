#include "engine/semantics/events.h"

#include <stdio.h>
#include <string.h>

#include "spec/spec.h"

const event blank_event;

symbol field_name(const cset_field *field, uint32_t word) {
    enum { LONGEST_NAME = 100, ROOM_FOR_INDEX = 24 };
    if (field->count == 1)
        return intern(field->name);
    char name[LONGEST_NAME + ROOM_FOR_INDEX];
    size_t length = strnlen(field->name, LONGEST_NAME);
    size_t index = word - field->offset / sizeof(cset_word);
    memcpy(name, field->name, length);
    if (index < 10) /* a skip list's every link, for which snprintf takes longer than the step */
        memcpy(name + length, (char[]){'[', (char)('0' + index), ']', 0}, sizeof "[0]");
    else
        snprintf(name + length, ROOM_FOR_INDEX, "[%zu]", index);
    return intern(name);
}

static trace_value value_in_event(const cset_request *request, const served_request *served) {
    const action_traits *traits = traits_of(request->action);
    if (served->field && traits->target == CSET_ON_DATA)
        return field_value(served->field, traits->event == EV_CAS ? request->value : served->after);
    if (request->action != CSET_DO_END_MODIFY)
        return (trace_value){0};
    return request->value == RESTART ? (trace_value){.kind = VALUE_RESTART}
                                     : (trace_value){VALUE_BOOLEAN, 0, request->value == DONE};
}

/* Setting each member once takes a third of the time of clearing them all and then setting some. */
event request_event(const cset_request *request, const served_request *served) {
    const action_traits *traits = traits_of(request->action);
    const trace_value absent = {0};
    bool compares = served->field && traits->event == EV_CAS;
    trace_value value = value_in_event(request, served);
    trace_value expect = compares ? field_value(served->field, request->expect) : absent;
    trace_value seen = compares ? field_value(served->field, served->before) : absent;
    trace_value key = request->action == CSET_DO_NEW_KEYED
                          ? (trace_value){VALUE_INTEGER, 0, request->value}
                          : absent;
    return (event){.kind = traits->event,
                   .thread = 0,
                   .op = 0,
                   .op_name = NULL,
                   .has_node = served->node,
                   .ok = (traits->event == EV_CAS || traits->event == EV_TRYLOCK) && served->answer,
                   .root = false,
                   .shared = traits->event != EV_TRYLOCK &&
                             (traits->takes == HOLD_SHARED || traits->gives_up == HOLD_SHARED),
                   .reclaim = request->reclaim,
                   .buffered = false,
                   .stale = false,
                   .node = served->node,
                   .field = served->name,
                   .key = key,
                   .value = value,
                   .expect = expect,
                   .seen = seen,
                   .at = NULL,
                   .keys = NULL,
                   .key_count = 0};
}

event invoke_event(const cset_operation *code, cset_key key) {
    return (event){EV_INVOKE, .op = op_kind_named(code->name), .op_name = intern(code->name),
                   .key = code->takes_key ? (trace_value){VALUE_INTEGER, 0, key}
                                          : (trace_value){.kind = VALUE_ABSENT}};
}

event return_event(cset_result result) {
    return (event){EV_RETURN, .value = result_value(result)};
}
