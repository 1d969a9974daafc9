#include "frontend/inspect/probe.h"

#include <string.h>

#include "frontend/plain_c/program.h"
#include "frontend/plain_c/run/inspection.h"

static void drop_rounds_from(thread_probe *self, size_t first) {
    for (; self->rounds.count > first; self->rounds.count--) {
        ARRAY_EACH(variable, &ARRAY_LAST(&self->rounds).variables)
            ARRAY_FREE(&variable->words);
        ARRAY_FREE(&ARRAY_LAST(&self->rounds).variables);
    }
}

/* A new round ends the loops that were entered in the one before. */
static void take_round(thread_probe *self, const cset_request *request) {
    probed_round round = {intern(request->at), .frame = request->expect};
    for (size_t i = 0; i < self->rounds.count; i++)
        if (self->rounds.items[i].at == round.at && self->rounds.items[i].frame == round.frame)
            drop_rounds_from(self, i);
    for (const cset_variable *named = runner_round_variables(self->code); named->start; named++) {
        loop_variable kept = {intern(named->name), named->type, .size = named->size};
        ARRAY_RESIZE(&kept.words, (named->size + sizeof(cset_word) - 1) / sizeof(cset_word));
        memcpy(kept.words.items, named->start, named->size);
        ARRAY_PUSH(&round.variables, kept);
    }
    ARRAY_PUSH(&self->rounds, round);
}

static void note_line(thread_probe *self, const char *at) {
    symbol line = source_position(at);
    ARRAY_EACH(listed, &self->lines)
        if (*listed == line)
            return;
    ARRAY_PUSH(&self->lines, line);
}

/* A reclamation scheme's requests are no part of the user's code. */
static void take_request(thread_probe *self, const cset_request *request) {
    if (!request->at || request->reclaim)
        return;
    if (!self->inspection && (!self->at || strcmp(self->at, request->at) != 0))
        note_line(self, request->at);
    if (!self->inspection && request->action == CSET_DO_ROUND)
        take_round(self, request);
    self->at = request->at;
}

thread_probe *probe_new(const machine *running, uint32_t thread) {
    const setup *start = machine_setup(running);
    c_runnable *plain = start->algorithm->plain ? runnable_of(start->algorithm) : NULL;
    thread_probe *self = allocate(1, sizeof *self);
    self->thread = thread;
    self->code = runner_new();
    size_t count;
    operation op;
    machine_answers(running, thread, &count, &op);
    self->inspection = plain ? inspection_new(plain) : NULL;
    if (plain)
        plain->inspection = self->inspection;
    take_request(self, runner_start(self->code, start, machine_root(running), op));
    if (plain)
        plain->inspection = NULL;
    return self;
}

void probe_follow(thread_probe *self, const machine *running) {
    size_t count;
    operation op;
    const cset_word *answers = machine_answers(running, self->thread, &count, &op);
    while (self->answered < count)
        take_request(self, runner_answer(self->code, answers[self->answered++]));
    if (!self->inspection)
        return;
    /* After its return the stack is gone. And being slower, it alone may have run out of time. */
    const cset_request *real = machine_request(running, self->thread);
    if (!real || real->action == CSET_DO_RETURN ||
        real->action != runner_request(self->code)->action) {
        self->inspection->thread = NULL;
        self->inspection->calls.count = 0;
    }
    ARRAY_EACH(line, &self->inspection->started)
        note_line(self, ir_text(&self->inspection->program->image.code, *line));
    self->inspection->started.count = 0;
}

thread_probe *probe_thread(const machine *running, uint32_t thread) {
    if (!machine_request(running, thread))
        return NULL;
    thread_probe *self = probe_new(running, thread);
    probe_follow(self, running);
    return self;
}

void probe_free(thread_probe *self) {
    if (!self)
        return;
    runner_free(self->code);
    inspection_free(self->inspection);
    drop_rounds_from(self, 0);
    ARRAY_FREE(&self->rounds);
    ARRAY_FREE(&self->lines);
    free(self);
}
