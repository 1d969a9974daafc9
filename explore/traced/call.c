#include "explore/traced/call.h"

#include <assert.h>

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

call_mark call_list_mark(const call_list *calls, size_t running) {
    if (running == calls->count)
        return (call_mark){running, .running = running};
    const call *own = &calls->items[running];
    return (call_mark){calls->count, running, own->actions.count, own->states.count,
                       own->answers.count};
}

void call_list_rewind(call_list *calls, call_mark to) {
    while (calls->count > to.calls)
        call_free(&calls->items[--calls->count]);
    if (to.running == to.calls)
        return;
    call *own = &calls->items[to.running];
    own->actions.count = to.actions;
    own->states.count = to.states;
    own->answers.count = to.answers;
    own->end = NOT_YET;
    own->result = (cset_result){0};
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

bool *aborted_actions(const call *of, size_t count) {
    assert(count <= of->actions.count);
    bool *aborted = allocate(count + 1, sizeof *aborted);
    for (size_t i = 0; i < count; i++) {
        const action *restart = &of->actions.items[i];
        for (size_t j = (size_t)restart->value.number; restart->kind == ACT_RESTART && j < i; j++)
            aborted[j] = of->actions.items[j].kind != ACT_WRITE;
    }
    return aborted;
}
