#include "engine/runner.h"

#include <string.h>

#include "engine/fiber.h"

struct runner {
    fiber *fiber;
    const setup *start;
    cset_word root;
    operation op; /* without code, the runner creates the structure */
    cset_request request;
    cset_word answer;
    ARRAY(cset_word) variables;
};

static _Thread_local runner *running;

runner *runner_new(void) {
    runner *self = allocate(1, sizeof *self);
    self->fiber = fiber_new();
    return self;
}

void runner_free(runner *self) {
    if (!self)
        return;
    fiber_free(self->fiber);
    ARRAY_FREE(&self->variables);
    free(self);
}

ON_FIBER cset_word cset_ask(cset_action action, const char *at, cset_word address, cset_word value,
                            cset_word expect, const void *detail) {
    if (action == CSET_DO_KEEP)
        return 0;
    if (action == CSET_DO_PROTECT) {
        action = CSET_DO_READ;
        value = 0;
    }
    running->request = (cset_request){action, false, at, address, value, expect, detail};
    fiber_yield();
    return running->answer;
}

ON_FIBER void cset_round(const char *at, cset_word loop, const cset_variable *variables) {
    cset_ask(CSET_DO_ROUND, at, 0, 0, loop, variables);
}

ON_FIBER static void run_to_end(void) {
    cset_result result = {CSET_RESULT_NOTHING, 0};
    if (running->op.code)
        result = running->op.code->run((void *)running->root, running->op.key);
    else
        result.number = (cset_word)running->start->algorithm->create();
    for (;;)
        cset_ask(CSET_DO_RETURN, NULL, 0, result.number, result.kind, NULL);
}

/* Each variable starts a new word, so that a reference is always a whole one. */
static void gather_variables(runner *self) {
    self->variables.count = 0;
    for (const cset_variable *named = self->request.detail; named->start; named++) {
        size_t first = self->variables.count;
        size_t words = (named->size + sizeof(cset_word) - 1) / sizeof(cset_word);
        ARRAY_RESIZE(&self->variables, first + words);
        memcpy(self->variables.items + first, named->start, named->size);
    }
    self->request.detail = self->variables.items;
    self->request.value = (cset_word)self->variables.count;
}

const cset_request *runner_answer(runner *self, cset_word answer) {
    if (self->request.action == CSET_DO_CRASH)
        return &self->request;
    self->answer = answer;
    running = self;
    const char *death = fiber_resume(self->fiber);
    if (death) /* The last line that is known to have run stands in for the place. */
        self->request =
            (cset_request){.action = CSET_DO_CRASH, .at = self->request.at, .detail = death};
    else if (self->request.action == CSET_DO_ROUND)
        gather_variables(self);
    return &self->request;
}

const cset_request *runner_start(runner *self, const setup *start, cset_word root, operation op) {
    self->start = start;
    self->root = root;
    self->op = op;
    self->request = (cset_request){0};
    fiber_prepare(self->fiber, run_to_end);
    return runner_answer(self, 0);
}

const cset_request *runner_start_create(runner *self, const setup *start) {
    return runner_start(self, start, 0, (operation){0});
}

cset_variable runner_stack(const runner *self) {
    cset_variable stack;
    stack.start = fiber_stack(self->fiber, &stack.size);
    return stack;
}
