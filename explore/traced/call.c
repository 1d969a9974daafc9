#include "explore/traced/call.h"

#include "engine/replay/notation.h"

bool call_reaches(const call *self, uint64_t local_hash) {
    ARRAY_EACH(state, &self->states)
        if (state->hash == local_hash)
            return true;
    return false;
}

void word_call(text *to, const call *of) {
    text_add(to, "%s's ", thread_name(of->thread).letters);
    print_operation(to, of->op);
}

void call_free(call *self) {
    ARRAY_FREE(&self->actions);
    ARRAY_FREE(&self->states);
    ARRAY_FREE(&self->answers);
}

void call_list_free(call_list *calls) {
    ARRAY_EACH(each, calls)
        call_free(each);
    ARRAY_FREE(calls);
}
