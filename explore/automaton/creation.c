#include "explore/automaton/creation.h"

#include "engine/sim/memory.h"

static bool is_same_request(const code_cursor *moved, const cset_request *first) {
    const cset_request *second = moved->request;
    return first->action == second->action && first->at == second->at &&
           cursor_as_seen(moved, first->address) == second->address &&
           cursor_as_seen(moved, first->value) == second->value &&
           cursor_as_seen(moved, first->expect) == second->expect;
}

/* False at its end, or at what only the machine can answer. */
static bool serve(shared_memory *memory, const code_cursor *first, cset_word *answer) {
    const cset_request *request = first->request;
    if (request->action == CSET_DO_HEIGHT) {
        *answer = setup_height(first->of->start, request->value);
        return true;
    }
    memory_request job = {.request = request};
    bool served = traits_of(request->action)->target != CSET_ON_NOTHING &&
                  !memory_blocks(memory, request, &(uint32_t){0}) && memory_serve(memory, &job);
    text_free(&job.fault);
    *answer = job.served.answer + passing_answer(first);
    return served;
}

void check_creation(learnt_code *of, uint64_t placement) {
    static const cset_operation create = {.name = "create"};
    shared_memory memory = {.heap.plain = of->start->algorithm->plain};
    code_cursor first = {.of = of, .code = runner_new()};
    code_cursor moved = {.of = of, .code = runner_new(), .placement = placement};
    first.request = runner_start_create(first.code, of->start);
    moved.request = runner_start_create(moved.code, of->start);
    for (cset_word answer;
         is_same_request(&moved, first.request) && serve(&memory, &first, &answer);) {
        first.request = runner_answer(first.code, answer);
        moved.request = runner_answer(moved.code, cursor_as_seen(&moved, answer));
    }
    if (!is_same_request(&moved, first.request))
        raise_learning_error(of, LEARNING_UNRELIABLE, (operation){&create, 0}, first.request->at,
                             "does something else when its nodes lie at other addresses, or has "
                             "hidden state; compare references only for equality");
    runner_free(first.code);
    runner_free(moved.code);
    memory_free(&memory);
}
